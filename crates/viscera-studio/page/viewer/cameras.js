// The two ways of looking: from a turn around the patient, and through the scope.

import { HEAD, add, axesOf, dot, norm, scale, subtract, unit } from "./vectors.js";

const ORBIT_FIELD = 30;
/** The orbit starts a little to the patient's left of the front, and above. Angles are in radians. */
const FIRST_BEARING = [0.45, 0.25];
const STEEPEST = 1.55;
/** The scope keeps this many millimetres from the wall ahead. */
const CLEARANCE = 3;

/** A camera at one moment. Places in its picture run from -1 to 1 across the shorter side, with y upward. */
class View {
  constructor({ eye, target, up, field_of_view: degrees, lens }) {
    const halfField = (degrees * Math.PI) / 360;
    this.eye = eye;
    this.axes = axesOf(subtract(target, eye), up);
    this.distance = norm(subtract(target, eye));
    this.isEndoscope = lens === "endoscope";
    this.focalLength = 1 / (this.isEndoscope ? halfField : Math.tan(halfField));
  }

  /** The unit direction that is seen at a place. */
  ray([x, y]) {
    const [right, up, forward] = this.axes;
    const radius = Math.hypot(x, y);
    const depth = this.isEndoscope && radius > 0 ? radius / Math.tan(radius / this.focalLength) : this.focalLength;
    return unit(add(add(scale(forward, depth), right, x), up, y));
  }

  /** The place of a point that is seen through a pinhole, unless it lies behind. */
  project(point) {
    const [x, y, depth] = this.axes.map((axis) => dot(axis, subtract(point, this.eye)));
    return depth > 0 ? scale([x, y], this.focalLength / depth) : null;
  }
}

export class Orbit {
  #target = [0, 0, 0];
  #distance = 1;
  #bearing = FIRST_BEARING;
  #framed = null;

  get view() {
    const [around, above] = this.#bearing;
    const outward = [-Math.sin(around) * Math.cos(above), Math.cos(around) * Math.cos(above), Math.sin(above)];
    const eye = add(this.#target, outward, this.#distance);
    return new View({ eye, target: this.#target, up: HEAD, field_of_view: ORBIT_FIELD });
  }

  reset() {
    [this.#bearing, this.#framed] = [FIRST_BEARING, null];
  }

  /** Frames a ball, unless that is much like the last one, so that a small change does not move the picture. */
  frame({ centre, radius }) {
    const last = this.#framed;
    if (last && norm(subtract(centre, last.centre)) + Math.abs(radius - last.radius) < 0.4 * last.radius) return;
    this.#framed = { centre, radius };
    this.#target = centre;
    this.#distance = radius / Math.sin((ORBIT_FIELD * Math.PI) / 360);
  }

  /** Turns to look at one side of a plane, from a little aside so that it has depth. */
  face(normal) {
    const [x, y, z] = scale(normal, dot(normal, this.view.axes[2]) > 0 ? -1 : 1);
    this.#bearing = Math.abs(z) > 0.9 ? [this.#bearing[0], 1.1 * z] : [0.75 * Math.atan2(-x, y) + 0.35 * Math.abs(y), 0.2];
  }

  turn([x, y]) {
    const [around, above] = this.#bearing;
    this.#bearing = [around - 2 * x, Math.min(Math.max(above - 2 * y, -STEEPEST), STEEPEST)];
  }

  pan([x, y]) {
    const { axes, focalLength } = this.view;
    this.#target = add(this.#target, add(scale(axes[0], x), axes[1], y), -this.#distance / focalLength);
  }

  advance(amount) {
    this.#distance *= Math.exp(-amount);
  }
}

export class Scope {
  #ofScene = null;
  /** The eye, the target and up, once the user has moved it. */
  #pose = null;

  get exists() {
    return this.#ofScene !== null;
  }

  get isMoved() {
    return this.#pose !== null;
  }

  /** As the server takes it. */
  get camera() {
    return { ...this.#ofScene, ...this.#pose };
  }

  get view() {
    return new View(this.camera);
  }

  follow(camera) {
    this.#ofScene = camera;
  }

  reset() {
    this.#pose = null;
  }

  /** Keeps it where it is, though the next scene may put its own elsewhere. */
  hold() {
    this.#move([0, 0, 0]);
  }

  turn([x, y]) {
    const { view } = this;
    this.#pose = { eye: view.eye, target: add(view.eye, view.ray([-x, -y]), view.distance), up: view.axes[1] };
  }

  pan([x, y]) {
    const { axes, distance, focalLength } = this.view;
    this.#move(scale(add(scale(axes[0], x), axes[1], y), -distance / focalLength));
  }

  /** `room` gives the distance to the wall in a direction. */
  advance(amount, room) {
    const { axes, distance } = this.view;
    const direction = scale(axes[2], Math.sign(amount));
    this.#move(scale(direction, Math.max(0, Math.min(Math.abs(amount) * distance, room(direction) - CLEARANCE))));
  }

  #move(offset) {
    const { eye, target, up } = this.camera;
    this.#pose = { eye: add(eye, offset), target: add(target, offset), up };
  }
}
