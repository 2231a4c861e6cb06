// Wet tissue under one lamp. Where a plane has opened a closed organ, its back faces show the cut face.

// In the scope the lamp is at the lens, and its light is full at this distance. Otherwise it is 0.
uniform float lampReach;
// The direction toward a lamp that is far away.
uniform vec3 lamp;

in vec3 fromEye;
in vec3 smoothNormal;
in vec3 tint;
out vec4 pixel;

#ifdef TEXTURED
uniform sampler2D colourAndRoughness;
uniform sampler2D relief;
in vec4 smoothTangent;
in vec2 place;
#endif

#ifdef CUT
// Each is a function of the offset from the eye: the height over the plane, and the place in the section.
uniform vec4 plane;
uniform vec4 sectionAcross;
uniform vec4 sectionDown;
uniform sampler2D section;
uniform vec3 bulkColour;
uniform bool isClosed;

vec3 cutFace() {
  vec4 onPlane = vec4(fromEye * (-plane.w / dot(plane.xyz, fromEye)), 1.0);
  vec4 found = textureLod(section, vec2(dot(sectionAcross, onPlane), dot(sectionDown, onPlane)), 0.0);
  return found.a > 0.05 ? found.rgb / found.a : bulkColour;
}
#endif

void main() {
  vec3 normal = normalize(smoothNormal);
#ifdef TEXTURED
  vec4 material = texture(colourAndRoughness, place) * vec4(tint, 1.0);
  vec3 bitangent = cross(normal, smoothTangent.xyz) * smoothTangent.w;
  normal = normalize(mat3(smoothTangent.xyz, bitangent, normal) * (2.0 * texture(relief, place).xyz - 1.0));
#else
  vec4 material = vec4(tint, 0.6);
#endif

#ifdef CUT
  if (dot(plane, vec4(fromEye, 1.0)) > 0.0) discard;
  if (isClosed && !gl_FrontFacing) {
    pixel = vec4(0.96 * cutFace(), 1.0);
    return;
  }
#endif

  if (!gl_FrontFacing) normal = -normal;
  float depth = length(fromEye);
  vec3 toEye = -fromEye / depth;
  vec3 toLamp = lampReach > 0.0 ? toEye : lamp;
  float strength = lampReach > 0.0 ? min(lampReach / depth, 1.6) : 1.0;
  float diffuse = 0.22 + 0.78 * max(dot(normal, toLamp), 0.0);
  float gloss = 1.0 - material.a;
  float highlight = 0.55 * gloss * gloss * pow(max(dot(normal, normalize(toEye + toLamp)), 0.0), 8.0 + 260.0 * gloss * gloss);
  // The square stands for the curve of sRGB.
  pixel = vec4(sqrt(strength * (material.rgb * material.rgb * diffuse + highlight)), 1.0);
}
