// Applies each double-float operation to given operands, for the host to compare with its own doubles.

struct Batch {
  zero: u32,
}

struct Trial {
  a: vec2f,
  b: vec2f,
  results: array<vec2f, 4>,
}

@group(0) @binding(0) var<uniform> batch: Batch;
@group(0) @binding(1) var<storage, read_write> trials: array<Trial>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let a = trials[id.x].a;
  let b = trials[id.x].b;
  // The last is a chain, since a compiler can spoil across operations what it leaves alone within one.
  let chain = df_normalize(df_add(df_mul(df_add(a, b), df_add(a, -b)), df_mul(b, b)));
  trials[id.x].results = array(df_add(a, b), df_mul(a, b), df_div(a, b), df_sqrt(chain));
}
