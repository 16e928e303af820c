// Places a point. Its `look` is a colour and, in the fourth channel, a diameter in tenths of a CSS pixel.
in vec4 look;
uniform vec3 bounds;
uniform float magnification;
uniform float unitsPerPixel;
out vec3 colour;
out float diameter;

void main() {
  colour = look.rgb;
  diameter = look.a * 25.5;
  gl_PointSize = diameter * magnification;
  vec4 seen = modelViewMatrix * vec4(position, 1.0);
  // Larger points come forward, so that a curve which lies in a surface shows.
  seen.z += gl_PointSize * unitsPerPixel;
  bool shown = diameter > 0.0 && all(lessThanEqual(abs(position), bounds));
  gl_Position = shown ? projectionMatrix * seen : vec4(2.0, 2.0, 2.0, 1.0);
}
