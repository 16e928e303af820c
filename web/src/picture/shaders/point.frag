// A disc. One large enough to be an isolated point gets a darker rim.
in vec3 colour;
in float diameter;

void main() {
  float radius = length(2.0 * gl_PointCoord - 1.0);
  if (radius > 1.0) discard;
  float rim = diameter > 7.0 ? smoothstep(0.6, 0.9, radius) : 0.0;
  gl_FragColor = vec4(colour * (1.0 - 0.35 * rim), 1.0);
}
