// What a click on the patient does: it chooses what it hits, or puts a lesion there.

import { kindsOfLesion, placeLesion, subjectAt } from "./case/entries.js";
import { byId, openMenu } from "./dom.js";

export class Placing {
  /** The kind of lesion that the next click places, if it places one. */
  kind = null;
  #studio;

  constructor(studio) {
    this.#studio = studio;
    const button = byId("place");
    button.onclick = () => (this.kind ? this.arm(null) : openMenu(button, kindsOfLesion(studio), (it) => this.arm(it)));
    addEventListener("keydown", (event) => event.key === "Escape" && this.arm(null));
  }

  arm(kind) {
    this.kind = kind;
    byId("place").ariaPressed = String(kind !== null);
    byId("viewer").classList.toggle("placing", kind !== null);
    if (kind) byId("canvas").focus();
    this.#studio.hint();
  }

  click(hit) {
    if (!hit) return;
    if (!this.kind) return this.#studio.select(subjectAt(this.#studio, hit));
    this.#studio.viewer.holdScope();
    placeLesion(this.#studio, this.kind, hit);
    this.arm(null);
  }
}
