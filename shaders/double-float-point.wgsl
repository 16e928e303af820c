// A point of the workspace in double-float: its leading parts are in POINT, and its trailing parts in POINT_TRAILING.

// If the point `moves`, takes this fraction of the balanced step in STEP away from it.
fn take_step(moves: bool, fraction: f32) {
  for (var q = 0u; q < COLD_QUADS; q++) {
    let change = -fraction * at(SCALES, q) * at(STEP, q);
    var leading = at(POINT, q);
    var trailing = at(POINT_TRAILING, q);
    for (var k = 0u; k < 4u; k++) {
      let moved = df_normalize(df_add(vec2f(leading[k], trailing[k]), vec2f(rounded(change[k]), 0)));
      leading[k] = moved.x;
      trailing[k] = moved.y;
    }
    put(POINT, q, select(at(POINT, q), leading, is_slot(q) & vec4(moves)));
    put(POINT_TRAILING, q, select(at(POINT_TRAILING, q), trailing, is_slot(q) & vec4(moves)));
  }
}
