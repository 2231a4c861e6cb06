// Vectors as arrays of three numbers, in millimetres in the patient's RAS frame.

export const RIGHT = [1, 0, 0];
export const FRONT = [0, 1, 0];
export const HEAD = [0, 0, 1];

export const scale = (a, factor) => a.map((value) => value * factor);
/** `a`, and `b` times `factor`. */
export const add = (a, b, factor = 1) => a.map((value, axis) => value + factor * b[axis]);
export const subtract = (a, b) => add(a, b, -1);
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
export const norm = (a) => Math.hypot(...a);
export const unit = (a) => scale(a, 1 / norm(a));

/** The unit vectors right, up and forward of one who looks `forward`, with `up` as nearly upward as it can be. */
export function axesOf(forward, up) {
  const sides = [up, FRONT, RIGHT].map((upward) => cross(unit(forward), upward));
  const right = unit(sides.find((side) => norm(side) > 1e-6));
  return [right, cross(right, unit(forward)), unit(forward)];
}
