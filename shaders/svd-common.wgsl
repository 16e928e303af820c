// What both SVD kernels share. They work on the tall form X (M × K) of a matrix: itself or, if it is WIDE, its
// conjugate transpose.
//
// 1. Rotate pairs of columns of X until all are orthogonal (one-sided Jacobi). Their lengths are the singular values.
// 2. Sort the columns, longest first, and orthonormalize them: the left vectors L.
// 3. Orthonormalize the columns of Xᴴ·L, with the original X, in the same way: the right vectors.
//
// Step 3 costs less than accumulating the rotations, and in that order it is backward stable. The cooperative
// kernel rotates a smaller matrix whose left vectors are the right vectors of X, so for it the two sides change places.
//
// The host defines M, K, WIDE, MAX_SWEEPS, THREADS and the HEIGHT of the rotated columns. Complex numbers are vec2f(re, im).

struct Summary {
  // As bits, since a shader cannot be relied on to make a NaN.
  sigma: array<u32, K>,
  converged: u32,
  // How many pairs of singular vectors are done. The host trusts a matrix only if all are.
  found: i32,
  // The largest `magnitude`, kept from one dispatch to the next.
  largest: u32,
}

@group(0) @binding(0) var<uniform> count: u32;
@group(0) @binding(1) var<storage, read> matrices: array<vec2u>;
@group(0) @binding(2) var<storage, read_write> left: array<vec2f>;
@group(0) @binding(3) var<storage, read_write> right: array<vec2f>;
@group(0) @binding(4) var<storage, read_write> summaries: array<Summary>;

const INFINITY_BITS = 0x7f800000u;
const NAN_BITS = 0x7fc00000u;

// A matrix is scaled so that its largest entry is near 2^HEADROOM. Then no product of two squared lengths overflows,
// and none underflows while both are above NEGLIGIBLE.
const HEADROOM = 20;
// The squared length, 1e-12 of the largest entry's, of a column that is not worth rotating.
const NEGLIGIBLE = 0x1p-40f;
// Columns whose cosine is below this are orthogonal: rounding in their inner product is nearly as large.
const TOLERANCE = 0x1p-23f * sqrt(f32(HEIGHT) + 2);

fn times(a: vec2f, b: vec2f) -> vec2f {
  return vec2f(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}

// conj(a) · b
fn conjugate_times(a: vec2f, b: vec2f) -> vec2f {
  return vec2f(a.x * b.x + a.y * b.y, a.x * b.y - a.y * b.x);
}

fn entry_bits(matrix: i32, row: i32, column: i32) -> vec2u {
  let bits = matrices[matrix * (M * K) + select(row * K + column, column * M + row, WIDE)];
  return vec2u(bits.x, bits.y ^ select(0u, 0x80000000u, WIDE));
}

// Orders entries by size, with infinity and NaN on top. Compilers may assume that no float is either.
fn magnitude(bits: vec2u) -> u32 {
  return max(bits.x & 0x7fffffffu, bits.y & 0x7fffffffu);
}

// The power of two that scales a matrix, from the largest `magnitude` in it.
fn scale_for(largest: u32) -> f32 {
  let exponent = clamp(HEADROOM + 127 - i32(largest >> 23), -126, 126);
  return bitcast<f32>(u32(exponent + 127) << 23);
}

// A matrix that is not finite is treated as zero.
fn scaled(bits: vec2u, largest: u32) -> vec2f {
  return bitcast<vec2f>(bits & vec2u(select(0u, 0xffffffffu, largest < INFINITY_BITS))) * scale_for(largest);
}

fn sigma_bits(square: f32, largest: u32) -> u32 {
  return select(NAN_BITS, bitcast<u32>(sqrt(square) / scale_for(largest)), largest < INFINITY_BITS);
}

// (p, q) ← (c·p + conj(s)·q, c·q − s·p)
struct Turn {
  c: f32,
  s: vec2f,
  // The squares of the columns' cosine and of the rotation's sine; zero if they were orthogonal already.
  change: vec2f,
}

// From |p|², |q|² and pᴴq. The last is the conjugate of the rotation's coupling, and so s is conjugated too.
fn turn_for(pp: f32, qq: f32, pq: vec2f) -> Turn {
  let cosine_squared = dot(pq, pq) / max(pp * qq, NEGLIGIBLE * NEGLIGIBLE);
  let needed = min(pp, qq) > NEGLIGIBLE && cosine_squared > TOLERANCE * TOLERANCE;
  let rotation = jacobi_rotation(0.5 * (pp - qq), select(vec2f(), pq, needed));
  let change = vec2f(select(0, cosine_squared, needed), dot(rotation.s, rotation.s));
  return Turn(select(1, rotation.c, needed), rotation.s, change);
}

// Whether a sweep with this largest `change` has left all columns orthogonal. A rotation disturbs a finished pair
// by its own size times a cosine, so a sweep of small rotations needs no further sweep to confirm it.
fn settled(change: vec2f) -> bool {
  return change.x * max(change.x, change.y) <= TOLERANCE * TOLERANCE / f32(K);
}

// Gram-Schmidt, judged by a vector's squared length before and after a projection. It is repeated until the vector
// `is_clean`. One that `has_vanished` was rounding noise, and coordinate vectors are tried in its place.
fn has_vanished(before: f32, after: f32) -> bool {
  return after <= max(0x1p-20f * before, 0x1p-90f);
}

fn is_clean(before: f32, after: f32) -> bool {
  return after > 0.9 * before && !has_vanished(before, after);
}

// Fewer than K coordinate vectors can vanish, and a survivor is clean after its second projection.
const MAX_PROJECTIONS = K + 4;
