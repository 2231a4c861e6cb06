// The case that is being designed: its text, what that says, and its history.

import { complain } from "../notices.js";
import { call } from "../server.js";

/** Changes by one control that follow one another within this many milliseconds are undone together. */
const GESTURE = 1200;

/** What lies at `path` within `value`, if anything does. */
export const at = (value, path) => path.reduce((within, step) => within?.[step], value);

/** The tables in a list, of a case that may be malformed. */
export const tablesOf = (list) => (Array.isArray(list) ? list.map((table) => Object(table)) : []);

/** A name for the control of the key at `path`. */
export const originOf = (path) => JSON.stringify(path);

/** It sends `change` after each change, and `open` before the first of another case. */
export class CaseDocument extends EventTarget {
  /** The name of its file. */
  name = "";
  text = "";
  /** The keys as the text has them. */
  keys = {};
  /** The keys as its seed draws them, when it was last valid. */
  drawn = {};
  /** For each organ, the entry that each drawn lesion comes from. */
  lesionEntries = [];
  /** The control that made the last change, if one did. */
  origin = null;

  #past = [];
  #future = [];
  #changedAt = 0;
  #waiting = [];

  get canUndo() {
    return this.#past.length > 0;
  }

  get canRedo() {
    return this.#future.length > 0;
  }

  /** Whether every change has reached the text. */
  get isSettled() {
    return this.#waiting.length === 0;
  }

  /** Resolves once the changes so far have reached the text. */
  settled() {
    return this.#enqueue(null, async () => {});
  }

  /** Makes the edits that `plan` gives for the keys as they are by then. Each is a `path` and a `value`. */
  edit(plan, origin = null) {
    return this.#enqueue(origin, () => this.#change(this.text, plan(this.keys), origin));
  }

  setText(text, origin) {
    return this.#enqueue(origin, () => this.#change(text, [], origin));
  }

  /** Starts on another case, which can be undone like any change. */
  open(name, text) {
    return this.#enqueue(null, async () => {
      const description = await call("edit", { text, edits: [] });
      if (this.name) this.#remember();
      this.#show(description, name, null, true);
    });
  }

  undo() {
    return this.#travel(this.#past, this.#future);
  }

  redo() {
    return this.#travel(this.#future, this.#past);
  }

  #travel(from, to) {
    return this.#enqueue(null, async () => {
      if (from.length === 0) return;
      const description = await call("edit", { text: from.at(-1).text, edits: [] });
      const { name } = from.pop();
      to.push({ name: this.name, text: this.text });
      this.#show(description, name, null, name !== this.name);
    });
  }

  async #change(text, edits, origin) {
    const description = await call("edit", { text, edits });
    if (description.text === this.text) return;
    const continues = origin && origin === this.origin && performance.now() - this.#changedAt < GESTURE;
    if (!continues) this.#remember();
    this.#changedAt = performance.now();
    this.#show(description, this.name, origin, false);
  }

  #remember() {
    this.#past.push({ name: this.name, text: this.text });
    this.#future.length = 0;
  }

  #show({ text, keys, drawn, lesionEntries }, name, origin, isAnother) {
    if (isAnother) Object.assign(this, { keys: {}, drawn: {}, lesionEntries: [] });
    Object.assign(this, { name, text, origin }, keys && { keys }, drawn && { drawn, lesionEntries });
    if (isAnother) this.dispatchEvent(new Event("open"));
  }

  /** Changes run in order. Of those that wait behind one another from one control, only the last does. */
  #enqueue(origin, work) {
    const last = this.#waiting.at(-1);
    if (origin && this.#waiting.length > 1 && last.origin === origin) {
      last.work = work;
      return last.done;
    }
    const turn = { origin, work };
    this.#waiting.push(turn);
    turn.done = Promise.resolve(last?.done).then(async () => {
      await turn.work().catch(complain);
      this.#waiting.shift();
      this.dispatchEvent(new Event("change"));
    });
    return turn.done;
  }
}
