// Projects through a pinhole, or as an endoscope does: in proportion to the angle from the axis.

// Beyond this angle nothing is in the field, and the projection only has to stay finite.
const float WIDEST = 1.45;

uniform vec3 eye;
uniform mat3 axes;
uniform vec2 focalLength;
uniform vec2 depthRange;
uniform bool isEndoscope;
// For each region, its colour in a sketch, or a factor on its texture.
uniform vec3 tints[TINTS];

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 tangent;
layout(location = 3) in vec2 uv;
layout(location = 4) in float region;

out vec3 fromEye;
out vec3 smoothNormal;
out vec3 tint;
#ifdef TEXTURED
out vec4 smoothTangent;
out vec2 place;
#endif

void main() {
  fromEye = position - eye;
  smoothNormal = normal;
  tint = tints[min(int(region), TINTS - 1)];
#ifdef TEXTURED
  smoothTangent = tangent;
  place = uv;
#endif

  vec3 local = fromEye * axes;
  if (isEndoscope) {
    float angle = clamp(atan(length(local.xy), local.z), 1e-3, WIDEST);
    local.xy *= angle / tan(angle);
  }
  float near = depthRange.x, far = depthRange.y;
  gl_Position = vec4(local.xy * focalLength, ((far + near) * local.z - 2.0 * far * near) / (far - near), local.z);
}
