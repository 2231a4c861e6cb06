// The scope's own picture, which the server renders and which covers the viewer's while the scope is at rest.

import { byId, paint } from "../dom.js";
import { complain } from "../notices.js";
import { Newest, callForImage, pause } from "../server.js";

export class Picture {
  #canvas = byId("picture");
  #loading = new Newest();

  hide() {
    this.#loading.cancel();
    this.#canvas.classList.remove("shown");
  }

  /** Asks for the picture of `scope` after a `delay` in milliseconds. An earlier one stays until it comes. */
  load(scope, delay = 0) {
    const camera = scope.isMoved ? scope.camera : null;
    this.#loading.run(async (signal) => {
      await pause(delay, signal);
      const { image } = await callForImage("picture", { camera, side: this.#canvas.clientWidth || 1 }, { signal });
      paint(this.#canvas, image);
      this.#canvas.classList.add("shown");
    }, complain);
  }

  /** Gives the viewer the outline of the field that a scope has on its sensor. */
  frame(view, { circle = 1, aspect = 1 }) {
    const { style } = byId("viewer");
    style.setProperty("--circle", view.isEndoscope ? circle : 2);
    style.setProperty("--aspect", aspect);
  }
}
