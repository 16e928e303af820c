// The step of the polish by the routine `correct` of src/engine/bulk-routines.ts, at the rank of all the rows.

// The step for the f in the notes.
fn accurate_step() -> Solution {
  for (var q = 0u; q < QUADS; q++) {
    put(STEP, q, vec4f());
    put(SCALES, q, vec4f(1));
  }
  run_correct();
  let report = at(SCALARS, 2u);
  sides_square = report.y;
  longest_square = report.z;
  in_range = report.w != 0;
  return Solution(report.x, sides_square, 0, HUGE);
}
