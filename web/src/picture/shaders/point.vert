// Places a splat. Its `look` is a colour and, in the fourth channel, a diameter in tenths of a CSS pixel. Its `disc` is
// a normal and a radius in the scene: see src/picture/discs.ts.
in vec4 look;
in vec4 disc;
// From the scene to the view, in which x is to the right, y upwards and z towards the eye.
uniform mat3 basis;
// In device pixels: the canvas, and where the scene's origin is on it.
uniform vec2 size;
uniform vec2 origin;
uniform float unitsPerPixel;
uniform float depthRange;
uniform vec3 low;
uniform vec3 high;
uniform float magnification;
uniform float lift;
uniform float leastFacing;
flat out vec3 colour;
flat out float diameter;
flat out vec3 centre;
flat out vec2 slope;
flat out float radius;

void main() {
  colour = look.rgb;
  diameter = look.a * 25.5;
  centre = position;
  radius = disc.w;
  vec3 normal = basis * disc.xyz;
  slope = (normal.z < 0.0 ? normal.xy : -normal.xy) / max(abs(normal.z), leastFacing);
  gl_PointSize = radius > 0.0 ? 2.0 * radius / unitsPerPixel : diameter * magnification;
  vec3 seen = basis * position;
  if (radius == 0.0) seen.z += lift * gl_PointSize * unitsPerPixel;
  bool shown = diameter > 0.0 && clamp(position, low, high) == position;
  vec2 onCanvas = 2.0 * (origin + seen.xy / unitsPerPixel) / size - 1.0;
  gl_Position = shown ? vec4(onCanvas, -2.0 * seen.z / depthRange, 1.0) : vec4(2.0, 2.0, 2.0, 1.0);
}
