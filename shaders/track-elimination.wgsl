// The tracker wholly in double-float but for its predictor, for a square system: Gaussian elimination with partial pivoting.
// Its matrix is indexed at run time and so lives in memory, which keeps the code short.

// Above this, rounding is a small part of the distance to another path.
const LEAST_SIGMA = 0x1p-42f;
const CORRECTION_ROUNDING = 0x1p-46f;
const SHORTEST_STEP = 0x1p-21f;

// The rows of [A | g | W·Hₜ], then D. A complex number is its real part in xy and its imaginary part in zw.
var<private> system: array<array<vec4f, ROWS + 2u>, ROWS + 1u>;

// c − a·b.
fn less_product(c: vec4f, a: vec4f, b: vec4f) -> vec4f {
  let re = df_add(df_add(c.xy, -df_mul(a.xy, b.xy)), df_mul(a.zw, b.zw));
  let im = df_add(df_add(c.zw, -df_mul(a.xy, b.zw)), -df_mul(a.zw, b.xy));
  return vec4f(df_normalize(re), df_normalize(im));
}

// −1/z, by one Newton step from single precision.
fn negative_inverse(z: vec4f) -> vec4f {
  let guess = vec4f(z.x, 0, -z.z, 0) / max(dot(z.xz, z.xz), TINY);
  return less_product(-guess, guess, less_product(vec4f(1, 0, 0, 0), z, guess));
}

// Leaves a unit upper triangle, and each pivot on the diagonal.
fn eliminate() {
  for (var k = 0u; k < UNKNOWNS; k++) {
    var best = k;
    for (var i = k + 1u; i < UNKNOWNS; i++) {
      best = select(best, i, dot(system[i][k].xz, system[i][k].xz) > dot(system[best][k].xz, system[best][k].xz));
    }
    let pivot = system[best][k];
    let factor = negative_inverse(pivot);
    system[best][k] = system[k][k];
    system[k][k] = pivot;
    for (var j = k + 1u; j < UNKNOWNS + 2u; j++) {
      let top = less_product(vec4f(), factor, system[best][j]);
      system[best][j] = system[k][j];
      system[k][j] = top;
      for (var i = k + 1u; i < UNKNOWNS; i++) {
        system[i][j] = less_product(system[i][j], system[i][k], top);
      }
    }
  }
}

// Overwrites both right-hand sides with their solutions. `probing` is as in `orthogonalize`.
fn substitute(probing: bool) {
  for (var back = 0u; back < UNKNOWNS; back++) {
    let k = UNKNOWNS - 1u - back;
    let push = phase(system[k][ROWS + 1u].xz) / max(length(system[k][k].xz), TINY);
    system[k][ROWS + 1u] += select(vec4f(), vec4f(push.x, 0, push.y, 0), probing);
    for (var cell = 0u; cell < 2u * k; cell++) {
      let side = ROWS + cell % 2u;
      system[cell / 2u][side] = less_product(system[cell / 2u][side], system[cell / 2u][k], system[k][side]);
    }
  }
}

// Quad q of the solution for a right-hand side, in single precision.
fn solved_quad(side: u32, q: u32) -> vec4f {
  let both = vec4f(system[2u * q][side].xz, system[2u * q + 1u][side].xz);
  return select(vec4f(), both, is_slot(q));
}

fn solve_path(probing: bool) -> Solved {
  put_time();
  run_linearize_in_double_float();
  longest_square = 0;
  sides_square = 0;
  in_range = true;
  for (var i = 0u; i < UNKNOWNS; i++) {
    var square = 0f;
    for (var j = 0u; j < UNKNOWNS; j++) {
      square += dot(system[i][j], system[i][j]);
    }
    measure_row(square, system[i][ROWS].xz);
    if probing { system[i][ROWS + 1u] = vec4f(); }
  }
  eliminate();
  substitute(probing);
  for (var q = 0u; q < COLD_QUADS; q++) {
    put(STEP, q, solved_quad(ROWS, q));
    put(SLOPE, q, solved_quad(ROWS + 1u, q));
    put(SCALES, q, select(vec4f(1), vec4f(system[ROWS][2u * q].xx, system[ROWS][2u * q + 1u].xx), is_slot(q)));
  }
  take_step(true, 1);
  return Solved(sqrt(sides_square), 0, HUGE);
}
