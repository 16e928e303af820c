// Double-float arithmetic: a number is the unevaluated sum x + y of a vec2f, good to about 48 bits.
//
// It rests on the exact rounding errors of sums and products. Shader compilers may reassociate those away, and `fma`
// need not be fused, so every rounding that matters passes through `rounded`, and products are split as Dekker does.
// Sums and products leave their result unnormalized: that is as accurate, relative to the terms, at half the cost.

// The identity, but no compiler can know it: `batch.zero` comes from a buffer.
fn rounded(value: f32) -> f32 {
  return bitcast<f32>(bitcast<u32>(value) ^ batch.zero);
}

// The leading 12 bits. Products of such halves are exact.
fn upper_half(a: f32) -> f32 {
  return bitcast<f32>(bitcast<u32>(a) & 0xfffff000u);
}

// Knuth's two-sum of the leading parts.
fn df_add(a: vec2f, b: vec2f) -> vec2f {
  let sum = rounded(a.x + b.x);
  let from_b = rounded(sum - a.x);
  let error = rounded(a.x - rounded(sum - from_b)) + rounded(b.x - from_b);
  return vec2f(sum, error + (a.y + b.y));
}

fn df_mul(a: vec2f, b: vec2f) -> vec2f {
  let product = rounded(a.x * b.x);
  let a_upper = upper_half(a.x);
  let b_upper = upper_half(b.x);
  let a_lower = rounded(a.x - a_upper);
  let b_lower = rounded(b.x - b_upper);
  let error = rounded(rounded(rounded(a_upper * b_upper - product) + a_upper * b_lower) + a_lower * b_upper);
  return vec2f(product, error + a_lower * b_lower + (a.x * b.y + a.y * (b.x + b.y)));
}

// The same number, with x the nearest f32.
fn df_normalize(a: vec2f) -> vec2f {
  return df_add(vec2f(a.x, 0), vec2f(rounded(a.y), 0));
}

fn df_round(a: vec2f) -> f32 {
  return a.x + rounded(a.y);
}

// Long division with three digits, since the device's own quotient may be 2.5 units off.
fn df_div(a: vec2f, b: vec2f) -> vec2f {
  let divisor = df_normalize(b);
  let first = vec2f(rounded(df_round(a) / divisor.x), 0);
  let rest = df_add(a, -df_mul(first, divisor));
  let second = vec2f(rounded(df_round(rest) / divisor.x), 0);
  let third = df_round(df_add(rest, -df_mul(second, divisor))) / divisor.x;
  return df_add(first, vec2f(second.x, third));
}

// One step of Heron's method from the device's own root.
fn df_sqrt(a: vec2f) -> vec2f {
  let square = df_normalize(a);
  let root = vec2f(rounded(sqrt(square.x)), 0);
  return select(0.5 * df_add(root, df_div(square, root)), vec2f(), square.x == 0);
}
