// Accepts the settled points of a long run whose branchless spectrum leaves no doubt, and passes the others to the
// judge. The rank is that of all the rows, so σᵣ counts only in the blur, which a lower bound on it cannot flatter.

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if !claim(id) { return; }
  let header = load_header();
  load_vector(POINT, LEADING);
  put(SCALARS, 0u, vec4f(1, 0, SPECTRUM_TOLERANCE, 0));
  put(SCALARS, 1u, vec4f());
  run_spectrum();
  // `Spectrum` in src/program/branchless.ts.
  let spectrum = at(SCALARS, 1u);
  let condition = select(1, spectrum.x, ROWS > 1u);
  linearize();
  _ = note_rows();
  put(SCALARS, 0u, vec4f(spectrum.y, 0, PRECISION, 0));
  put(SCALARS, 1u, vec4f());
  run_verdict();
  let scores = at(SCALARS, 1u);

  let accurate = is_below(condition, 1 / SIGMA_ACCURATE) & (spectrum.y >= SIGMA_ACCURATE * max(sqrt(longest_square), 1));
  let passes = is_below(scores.x, 1 / CLOSE_CALL) & is_below(scores.y, 1 / CLOSE_CALL) & is_below(scores.w, HUGE);
  let clear = accurate & passes & is_below(spectrum.y, HUGE) & (spectrum.z == 0) & loops_are_intact();
  let fate = select(SETTLED, fate_by_box(), clear);
  store_header(fate, steps_of(header), vec3f(bitcast<f32>(header.y), scores.w, condition));
  if !clear { enqueue(JUDGE_QUEUE); }
}
