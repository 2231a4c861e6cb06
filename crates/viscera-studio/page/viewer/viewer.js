// The patient on the stage: from around, cut open, or through the scope.

import { byId, svgElement } from "../dom.js";
import { Orbit, Scope } from "./cameras.js";
import { Cut, NORMALS } from "./cut.js";
import { Frames } from "./frames.js";
import { listen, placeOf } from "./gestures.js";
import { pick } from "./mesh.js";
import { Picture } from "./picture.js";
import { Renderer } from "./renderer.js";
import { FRONT, HEAD, RIGHT, dot } from "./vectors.js";

/** The scope has to rest this many milliseconds before its picture is asked for. */
const REST = 250;
const COMPASS = [["R", RIGHT], ["A", FRONT], ["S", HEAD]];

export class Viewer {
  #studio;
  #canvas = byId("canvas");
  #renderer = new Renderer(this.#canvas, () => this.#frames.request());
  #frames = new Frames(this.#canvas, () => this.#draw(), this.#renderer.isInSoftware);
  #orbit = new Orbit();
  #scope = new Scope();
  #picture = new Picture();
  #cut;
  /** Whether the lens lies in tissue or looks past all, until the next scene gives it a place. The patient is then seen from around. */
  #isAstray = false;

  /** `onClick` is called with what a click or the Enter key has hit, if anything. */
  constructor(studio, onClick) {
    const { organs, generation } = (this.#studio = studio);
    this.#cut = new Cut(studio, (isMoving) => this.#frames.request({ isMoving }));
    const room = (direction) => pick(organs.all, this.#scope.view.eye, direction)?.distance ?? Infinity;
    listen(this.#canvas, {
      turn: (way) => this.#move((camera) => camera.turn(way)),
      pan: (way) => this.#move((camera) => camera.pan(way)),
      advance: (amount) => this.#move((camera) => camera.advance(amount, room)),
      click: (place) => onClick(this.#pick(place)),
    });
    byId("cut").onchange = ({ target }) => this.#openCut(target.value);
    byId("home").onclick = () => this.reset();

    organs.addEventListener("stale", () => {
      this.#picture.hide();
      this.#cut.forget();
      this.#cut.measure();
      // A lesion may have grown over the lens.
      const ahead = () => pick(organs.all, this.#scope.view.eye, this.#scope.view.axes[2]);
      if (this.#scope.isMoved && ahead()?.isWithin) this.#scope.reset();
      this.#isAstray = this.#scope.exists && (ahead()?.isWithin ?? true);
      byId("viewer").classList.toggle("scope", this.#isInScope);
      if (organs.all.length > 0) this.#orbit.frame(organs.ball);
    });
    organs.addEventListener("change", () => this.#frames.request({ isPassing: organs.level === "sketch" }));
    generation.addEventListener("scene", () => {
      this.#isAstray = false;
      this.#scope.follow(generation.scene.camera);
      this.refresh();
    });
  }

  /** Shows the view that is now chosen. */
  refresh() {
    const isCurrent = this.#studio.generation.isSceneCurrent || this.#studio.generation.problem;
    byId("viewer").classList.toggle("scope", this.#isInScope);
    if (this.#isInScope) this.#picture.frame(this.#scope.view, this.#studio.generation.scene?.scope ?? {});
    if (!this.#isInScope) this.#picture.hide();
    else if (isCurrent) this.#picture.load(this.#scope);
    if (this.#studio.view === "orbit" && isCurrent) this.#cut.load();
    this.#frames.request();
  }

  reset() {
    this.#orbit.reset();
    if (this.#studio.organs.all.length > 0) this.#orbit.frame(this.#studio.organs.ball);
    this.#scope.reset();
    this.#picture.hide();
    this.refresh();
  }

  /** Forgets the last case's cut and camera. */
  clear() {
    byId("cut").value = "";
    this.#cut.open(null);
    this.#scope.follow(null);
    this.reset();
  }

  /** Lets the scope go to where the next scene puts it. */
  releaseScope() {
    this.#scope.reset();
  }

  /** Keeps the scope where it is, if it is being looked through. */
  holdScope() {
    if (this.#isInScope) this.#scope.hold();
  }

  /** What is seen under a pointer's `event`. */
  hitUnder(event) {
    return event.target === this.#canvas ? this.#pick(placeOf(this.#canvas, event)) : null;
  }

  get #isInScope() {
    return this.#studio.view === "scope" && this.#scope.exists && !this.#isAstray;
  }

  /** The organs that are drawn, the view of them, and the plane that cuts them. */
  get #sight() {
    const { organs } = this.#studio;
    if (this.#isInScope) {
      const { view } = this.#scope;
      return { view, organs: view.isEndoscope ? organs.all : organs.subjects, plane: null };
    }
    const { view } = this.#orbit;
    return { view, organs: organs.subjects.filter((organ) => !organ.isHidden), plane: this.#cut.plane(view.eye) };
  }

  #pick(place) {
    const { organs, view, plane } = this.#sight;
    return pick(organs, view.eye, view.ray(place), plane);
  }

  #move(change) {
    change(this.#isInScope ? this.#scope : this.#orbit);
    this.#picture.hide();
    if (this.#isInScope && this.#studio.generation.isSceneCurrent) this.#picture.load(this.#scope, REST);
    this.#frames.request({ isMoving: true });
  }

  #openCut(name) {
    if (name in NORMALS) this.#orbit.face(NORMALS[name]);
    this.#cut.forget();
    this.#cut.open(name === "facing" ? this.#orbit.view.axes[2] : NORMALS[name]);
  }

  #draw() {
    const { organs, view, plane } = this.#sight;
    this.#renderer.draw(organs, view, { isLitByScope: view.isEndoscope, plane, section: this.#cut.section });
    this.#canvas.dataset.level = this.#studio.organs.level;

    const { clientWidth: width, clientHeight: height } = this.#canvas;
    const pixel = ([x, y]) => [width / 2 + (x * Math.min(width, height)) / 2, height / 2 - (y * Math.min(width, height)) / 2];
    this.#cut.draw(plane && ((point) => view.project(point) && pixel(view.project(point))));
    byId("compass").replaceChildren(...COMPASS.flatMap(([letter, axis]) => needle(letter, axis, view)));
  }
}

/** The line and the letter that show where an `axis` of the patient points. */
function needle(letter, axis, view) {
  const [x, y] = [dot(axis, view.axes[0]), -dot(axis, view.axes[1])];
  return [svgElement("line", { x2: 22 * x, y2: 22 * y }), svgElement("text", { x: 31 * x, y: 31 * y }, letter)];
}
