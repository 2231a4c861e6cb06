// Having the case made, from a sketch to its fine textures. A newer case cancels an older one.

import { Newest, call, pause } from "./server.js";

/** While changes come faster than this many milliseconds, work waits for the last. */
const BURST = 120;
/** The draft gets this long to reach the screen, and this long to be changed again, before more work starts. */
const FIRST_LOOK = 150;
const SECOND_THOUGHTS = 1200;
/** A larger patient stays a draft, since its fine maps would take minutes and gigabytes. */
const MOST_FINE_ORGANS = 20;

/** It sends `progress` as its status changes, `scene` when there is a new one, and `problem` when that changes. */
export class Generation extends EventTarget {
  /** The camera, the scope, the findings and the warnings of the last scene. */
  scene = null;
  /** Why the case gives no scene: a `message`, and the `origin` of the change that led to it. */
  problem = null;
  /** What is going on, and if that is work, its `stage` and how much is `done`. */
  status = { text: "" };
  /** Whether the server's scene shows the organs as they now are. */
  isSceneCurrent = false;

  #case;
  #organs;
  #work = new Newest();
  #startedAt = -Infinity;

  constructor(document, organs) {
    super();
    this.#case = document;
    this.#organs = organs;
  }

  /** Forgets the last case. */
  clear() {
    this.#work.cancel();
    Object.assign(this, { scene: null, problem: null, isSceneCurrent: false });
  }

  /** Starts on the case as it now is. It stays a draft unless it `mayRefine`. */
  start(mayRefine) {
    const { text, origin, keys } = this.#case;
    const isInBurst = performance.now() - this.#startedAt < BURST;
    this.#startedAt = performance.now();
    this.isSceneCurrent = false;
    this.#report("Drafting", 0);

    const work = async (signal) => {
      if (isInBurst) await pause(BURST, signal);
      await this.#surfaces(text, "draft", signal);
      await pause(FIRST_LOOK, signal);
      const refines = mayRefine && keys.quality !== "draft" && this.#organs.all.length <= MOST_FINE_ORGANS;
      if (!this.#organs.areFine) {
        await this.#finish(text, "draft", signal);
        if (!refines) return;
        await pause(SECOND_THOUGHTS, signal);
        await this.#surfaces(text, "fine", signal);
      }
      await this.#finish(text, "fine", signal);
    };
    this.#work.run(work, ({ message }) => {
      // Another change does not take the blame for a problem that was there before it.
      this.#setProblem(this.problem?.message === message ? this.problem : { message, origin });
      this.#report("Stopped");
    });
  }

  async #surfaces(text, detail, signal) {
    const onMessage = (message) => {
      this.#organs.receive(message);
      this.#listen(detail, message);
      if (message.organs) this.#setProblem(null);
    };
    const known = this.#organs.forgetUnused();
    this.#organs.dress(detail, await call("surfaces", { text, detail, known }, { signal, onMessage }));
  }

  async #finish(text, detail, signal) {
    const onMessage = (message) => this.#listen(detail, message);
    this.scene = await call("scene", { text, detail }, { signal, onMessage });
    this.isSceneCurrent = true;
    this.#report(detail === "draft" ? "Draft" : "Ready");
    this.dispatchEvent(new Event("scene"));
  }

  #listen(detail, { progress }) {
    if (!progress) return;
    const done = Math.max(progress.done, this.status.done ?? 0);
    this.#report(detail === "draft" ? "Drafting" : "Refining", done, progress.stage);
  }

  #report(text, done, stage) {
    this.status = { text, done, stage };
    this.dispatchEvent(new Event("progress"));
  }

  #setProblem(problem) {
    this.problem = problem;
    this.dispatchEvent(new Event("problem"));
  }
}
