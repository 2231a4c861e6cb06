// The organs that the server has sent, and the meshes and maps that they are made of.

import { Mesh } from "./mesh.js";
import { LEVELS, Organ } from "./organ.js";
import { FRONT, HEAD, RIGHT, norm } from "./vectors.js";

/**
 * It sends `described` when their regions and measurements arrive, `change` when there is something else to draw,
 * and before that `stale` if the patient looks different, and not only sharper.
 */
export class Organs extends EventTarget {
  all = [];
  /** By name, a region of each tissue that they consist of. */
  tissues = new Map();
  /** Meshes and maps, by the server's names for them. */
  #received = new Map();

  get areFine() {
    return this.all.every((organ) => organ.shown.level === "fine");
  }

  /** The coarsest level that is shown. One that is only tinted counts as a sketch. */
  get level() {
    if (this.all.some((organ) => !organ.isBaked)) return "sketch";
    return LEVELS.find((level) => this.all.some((organ) => organ.shown.level === level)) ?? "";
  }

  /** Those that are looked at from outside. */
  get subjects() {
    return this.all.filter((organ) => !organ.isBackdrop);
  }

  named(name) {
    return this.all.find((organ) => organ.name === name);
  }

  /** The least and the greatest distance of the subjects along `direction`. */
  extent(direction) {
    const ends = this.subjects.flatMap((organ) => organ.levels[0].mesh.extent(direction));
    return ends.length > 0 ? [Math.min(...ends), Math.max(...ends)] : [-1, 1];
  }

  /** A ball that about holds them. */
  get ball() {
    const extents = [RIGHT, FRONT, HEAD].map((axis) => this.extent(axis));
    const sides = extents.map(([least, most]) => most - least);
    return { centre: extents.map(([least, most]) => (least + most) / 2), radius: (norm(sides) + Math.max(...sides)) / 4 };
  }

  toggle(organ) {
    organ.isHidden = !organ.isHidden;
    this.dispatchEvent(new Event("change"));
  }

  clear() {
    [this.all, this.tissues] = [[], new Map()];
    this.#announce(true);
  }

  /** Lets go of the meshes and maps that no organ has, and returns the names of the rest. */
  forgetUnused() {
    const used = new Set(this.all.flatMap((organ) => organ.levels.flatMap(({ mesh, maps }) => [mesh, maps])));
    for (const [name, thing] of this.#received) {
      if (used.has(thing)) continue;
      this.#received.delete(name);
      thing.release?.();
    }
    return [...this.#received.keys()];
  }

  receive(message) {
    if (message.mesh) this.#received.set(message.mesh, new Mesh(message));
    if (message.maps) this.#received.set(message.maps, message);
    if (message.organs) this.#sketch(message.organs);
  }

  /** Gives the organs their textured `surfaces`. */
  dress(level, surfaces) {
    const update = ({ mesh, maps }, place) => this.all[place].update(level, this.#received.get(mesh), this.#received.get(maps));
    if (surfaces.map(update).includes(true)) this.#announce(level === "draft");
  }

  #sketch(descriptions) {
    let hasChanged = descriptions.length !== this.all.length;
    this.all = descriptions.map(({ mesh, ...description }) => {
      const organ = this.named(description.name) ?? new Organ();
      const before = String(organ.colours);
      Object.assign(organ, description);
      if (organ.update("sketch", this.#received.get(mesh)) || String(organ.colours) !== before) hasChanged = true;
      return organ;
    });
    const regions = this.all.flatMap((organ) => organ.regions);
    this.tissues = new Map(regions.map((region) => [region.tissue, regions.find((it) => it.tissue === region.tissue)]));
    if (hasChanged) this.#announce(true);
    this.dispatchEvent(new Event("described"));
  }

  #announce(isDifferent) {
    if (isDifferent) this.dispatchEvent(new Event("stale"));
    this.dispatchEvent(new Event("change"));
  }
}
