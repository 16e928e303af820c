// The rotation of one-sided Jacobi, for Newton's rows and for the SVD's columns.

struct Rotation {
  c: f32,
  s: vec2f,
}

// The smaller rotation that makes p and q orthogonal, as c·p + s·q and c·q − conj(s)·p, from `gap` = (|p|² − |q|²)/2
// and `coupling` = qᴴp. The caller scales these so that their squares are in range. In this form, Rutishauser's, c
// tends to exactly 1, so that many small rotations do not change the lengths.
fn jacobi_rotation(gap: f32, coupling: vec2f) -> Rotation {
  // The floor is the root of the least normal number.
  let major = max(abs(gap) + sqrt(gap * gap + dot(coupling, coupling)), 0x1p-63f);
  let tangent = coupling * (select(1.0, -1.0, gap < 0) / major);
  let c = inverseSqrt(1 + dot(tangent, tangent));
  return Rotation(c, c * tangent);
}
