// Lights the drawn points from their depths alone. Around each pixel a plane is fitted to the points of its own sheet,
// which gives a normal; points well in front of that sheet cast a soft shadow; far points fade into the ground.
uniform sampler2D colours;
uniform sampler2D depths;
uniform vec3 ground;
uniform bool solid;
// The radius of the neighbourhood in pixels, and the scene's length of one pixel.
uniform float reach;
uniform float unitsPerPixel;
// The scene's length of the whole depth range, in the middle of which lies its origin.
uniform float depthRange;
uniform vec3 light;

const int TAPS = 20;
const float GOLDEN_ANGLE = 2.39996323;
// A neighbour on a steeper slope than this belongs to another sheet.
const float STEEPEST = 4.0;
// The radius of the largest gap that is closed, as a share of `reach`.
const float PINHOLE = 0.3;

float distanceAt(vec2 pixel) {
  return texelFetch(depths, clamp(ivec2(pixel), ivec2(0), textureSize(depths, 0) - 1), 0).r * depthRange;
}

// The pixel itself, or a neighbour if it is a gap between points: smaller than a point, with a nearer sheet all round.
vec2 closePinhole(vec2 pixel) {
  float behind = distanceAt(pixel) - STEEPEST * reach * unitsPerPixel;
  vec2 step = vec2(PINHOLE * reach, 0.0);
  vec2 cover = pixel;
  int open = 0;
  for (int side = 0; side < 8 && open < 3; side++) {
    if (distanceAt(pixel + step) < behind) cover = pixel + step;
    else open++;
    step = sqrt(0.5) * vec2(step.x - step.y, step.x + step.y);
  }
  return open < 3 ? cover : pixel;
}

void main() {
  vec2 pixel = solid ? closePinhole(gl_FragCoord.xy) : gl_FragCoord.xy;
  vec4 own = texelFetch(colours, ivec2(pixel), 0);
  gl_FragColor = own;
  if (own.a == 0.0 || !solid) return;

  float here = distanceAt(pixel);
  // The normal equations of rise = slope · offset + constant, damped so that a lone point faces the camera.
  mat3 gram = mat3(0.05, 0.0, 0.0, 0.0, 0.05, 0.0, 0.0, 0.0, 1.0);
  vec3 moments = vec3(0.0);
  float shadow = 0.0;
  for (int tap = 0; tap < TAPS; tap++) {
    float angle = GOLDEN_ANGLE * float(tap);
    vec2 offset = sqrt((float(tap) + 0.5) / float(TAPS)) * vec2(cos(angle), sin(angle));
    float rise = (here - distanceAt(pixel + reach * offset)) / (reach * unitsPerPixel);
    vec3 row = vec3(offset, 1.0) * (1.0 - smoothstep(0.5 * STEEPEST, STEEPEST, abs(rise)));
    gram += outerProduct(row, row);
    moments += row * row.z * rise;
    shadow += smoothstep(0.5 * STEEPEST, 2.0 * STEEPEST, rise) / float(TAPS);
  }
  vec3 normal = normalize(vec3(-(inverse(gram) * moments).xy, 1.0));

  float diffuse = max(dot(normal, light), 0.0);
  float gloss = pow(max(dot(normal, normalize(light + vec3(0.0, 0.0, 1.0))), 0.0), 24.0);
  vec3 lit = (own.rgb * (0.58 + 0.5 * diffuse) + 0.14 * gloss) * (1.0 - 0.35 * shadow);
  float haze = 0.4 * smoothstep(-0.3, 1.0, here - 0.5 * depthRange);
  gl_FragColor = vec4(mix(lit, ground, haze), 1.0);
}
