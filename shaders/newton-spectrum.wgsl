// Accepts the settled points of a long run whose branchless spectrum leaves no doubt, and passes the others to the
// judge. The rules are in src/engine/bulk-routines.ts.

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if !claim(id) { return; }
  let header = load_header();
  load_vector(POINT, LEADING);
  for (var i = 0u; i < ROWS; i++) {
    put(i, NOTES, vec4f(0, 0, 0, load_slot(RESIDUALS, i)));
  }
  put(SCALARS, 1u, vec4f(PRECISION, 0, 0, 0));
  put(SCALARS, 2u, vec4f());
  run_accept();
  let report = at(SCALARS, 2u);
  let clear = (u32(report.z) == ACCEPTED) & loops_are_intact();
  store_header(select(SETTLED, fate_by_box(), clear), steps_of(header), vec3f(bitcast<f32>(header.y), report.xy));
  if !clear { enqueue(JUDGE_QUEUE); }
}
