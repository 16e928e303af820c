// A disc that lies in its surface, or a dot that faces the eye. A dot of an isolated point gets a darker rim.
uniform mat3 basis;
uniform float depthRange;
uniform vec3 trimLow;
uniform vec3 trimHigh;
uniform float rimmed;
flat in vec3 colour;
flat in float diameter;
flat in vec3 centre;
flat in vec2 slope;
flat in float radius;

void main() {
  vec2 across = vec2(1.0, -1.0) * (2.0 * gl_PointCoord - 1.0);
  vec3 offset = vec3(across, dot(slope, across));
  vec3 here = centre + radius * offset * basis;
  if (length(offset) > 1.0 || (radius > 0.0 && clamp(here, trimLow, trimHigh) != here)) discard;
  float rim = diameter > rimmed ? smoothstep(0.6, 0.9, length(offset)) : 0.0;
  gl_FragColor = vec4(colour * (1.0 - 0.35 * rim), 1.0);
  gl_FragDepth = gl_FragCoord.z - radius * offset.z / depthRange;
}
