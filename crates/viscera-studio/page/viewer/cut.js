// The cutting plane: its outline, its handle, and the colours that lie in it.

import { arrowOf, byId, followDrag } from "../dom.js";
import { complain } from "../notices.js";
import { Newest, callForImage, pause } from "../server.js";
import { FRONT, HEAD, RIGHT, add, axesOf, dot, scale, subtract } from "./vectors.js";

export const NORMALS = { sagittal: RIGHT, coronal: FRONT, axial: HEAD };
/** The plane has to rest this many milliseconds before its colours are asked for. */
const REST = 80;
/** An arrow key moves it by this share of the patient. */
const KEY_STEP = 0.02;
/** Its outline reaches this share beyond the patient. */
const MARGIN = 0.04;

export class Cut {
  /** The `image` of the colours in the plane, with its `origin` and its `axes`, once that has come. */
  section = null;

  #studio;
  #redraw;
  #handle = byId("handle");
  #loading = new Newest();
  /** Two directions in the plane and its normal, and how far the patient reaches along each. */
  #axes = null;
  #extents = null;
  /** How far it lies along its normal, in millimetres. */
  #offset = 0;
  /** The way on the screen of one millimetre along the normal. */
  #slope = [0, 0];

  constructor(studio, redraw) {
    this.#studio = studio;
    this.#redraw = redraw;
    this.#handle.onpointerdown = (down) => {
      const [start, [x, y]] = [this.#offset, this.#slope];
      followDrag(down, ([right, below]) => this.#moveTo(start + (right * x + below * y) / (x * x + y * y)));
    };
    this.#handle.onkeydown = (event) => {
      const [right, below] = arrowOf(event) ?? [];
      if (right === undefined) return;
      event.preventDefault();
      const [least, most] = this.#extents[2];
      this.#moveTo(this.#offset + (right - below) * KEY_STEP * (most - least));
    };
  }

  /** Cuts through the middle of the patient across `normal`, or with none closes the cut. */
  open(normal) {
    this.#axes = normal && axesOf(normal, HEAD);
    this.measure();
    if (normal) this.#offset = (this.#extents[2][0] + this.#extents[2][1]) / 2;
    this.load();
    this.#redraw();
  }

  /** Follows the size of the patient. */
  measure() {
    this.#extents = this.#axes?.map((axis) => this.#studio.organs.extent(axis));
  }

  /** The plane, with its normal toward `eye`, so that the cut face is always the side that is seen. */
  plane(eye) {
    if (!this.#axes) return null;
    const [normal, point] = [this.#axes[2], scale(this.#axes[2], this.#offset)];
    return { point, normal: scale(normal, dot(normal, subtract(eye, point)) < 0 ? -1 : 1) };
  }

  forget() {
    this.#loading.cancel();
    this.section?.release?.();
    this.section = null;
  }

  /** Asks for the colours in the plane. Earlier ones stay until they come. */
  load() {
    if (!this.#axes) return this.forget();
    if (!this.#studio.generation.scene) return;
    this.#loading.run(async (signal) => {
      await pause(REST, signal);
      const { image, result } = await callForImage("section", this.plane(this.#axes[2]), { signal });
      this.section?.release?.();
      this.section = result && { image, ...result };
      this.#redraw();
    }, complain);
  }

  /** Draws its outline and its handle. `locate` gives the pixel of a point; without it, both are hidden. */
  draw(locate) {
    const corners = this.#axes && locate && this.#corners().map(locate);
    const isSeen = Boolean(corners?.every(Boolean));
    byId("plane").firstChild.setAttribute("d", isSeen ? `M${corners.join("L")}Z` : "");
    this.#handle.hidden = !isSeen;
    if (!isSeen) return;

    const [first, second] = this.#corners();
    const grip = scale(add(first, second), 0.5);
    const [[least, most], here] = [this.#extents[2], locate(grip)];
    const pixels = (axis) => subtract(locate(add(grip, axis)) ?? here, here);
    // Seen face on, the plane hardly moves on the screen, and is dragged sideways instead.
    const [slope, across] = [pixels(this.#axes[2]), Math.hypot(...pixels(this.#axes[0]))];
    this.#slope = Math.hypot(...slope) > 0.2 * across ? slope : [across, 0];
    this.#handle.style.setProperty("--x", `${here[0]}px`);
    this.#handle.style.setProperty("--y", `${here[1]}px`);
    this.#handle.style.rotate = `${Math.atan2(this.#slope[1], this.#slope[0])}rad`;
    this.#handle.ariaValueNow = Math.round((100 * (this.#offset - least)) / (most - least));
  }

  /** The first two are those of its upper edge. */
  #corners() {
    const [[left, right], [bottom, top]] = this.#extents.map(([least, most]) => {
      const margin = MARGIN * (most - least);
      return [least - margin, most + margin];
    });
    const [across, up, normal] = this.#axes;
    const corner = ([x, y]) => add(add(scale(normal, this.#offset), across, x), up, y);
    return [[left, top], [right, top], [right, bottom], [left, bottom]].map(corner);
  }

  #moveTo(offset) {
    const [least, most] = this.#extents[2];
    this.#offset = Math.min(Math.max(offset, least), most);
    this.forget();
    this.load();
    this.#redraw(true);
  }
}
