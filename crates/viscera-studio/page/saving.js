// The case's file: its name, saving it, and writing its scene.

import { byId } from "./dom.js";
import { complain, tell } from "./notices.js";
import { Newest, call } from "./server.js";

export class Saving {
  #studio;
  /** By the name of a file, its text when it was last read or written. */
  #onDisk = new Map();
  #writing = new Newest();
  isWriting = false;

  constructor(studio, { name, saved, folder }) {
    this.#studio = studio;
    this.#onDisk.set(name, saved);
    byId("name").title = `In ${folder}`;
    byId("name").onchange = ({ target }) => {
      const typed = target.value.trim();
      if (typed) studio.case.name = /\.toml$/i.test(typed) ? typed : `${typed}.toml`;
      target.value = studio.case.name;
      this.refresh();
    };
    byId("save").onclick = () => this.save().catch(complain);
    byId("write").onclick = () => (this.isWriting ? this.#stopWriting() : this.#write());
    addEventListener("beforeunload", (event) => studio.case.name && !this.#isSaved && event.preventDefault());
  }

  get #isSaved() {
    return this.#onDisk.get(this.#studio.case.name) === this.#studio.case.text;
  }

  refresh() {
    const { name } = this.#studio.case;
    if (document.activeElement !== byId("name")) byId("name").value = name;
    byId("saved").textContent = this.#isSaved ? "saved" : "not saved";
    byId("saved").classList.toggle("pending", !this.#isSaved);
    document.title = `${name} · Viscera studio`;
  }

  /** Saves the case, and says whether it has. A file that holds something else is replaced only by consent. */
  async save() {
    // A field that is being typed in has not told its value yet.
    const focused = document.activeElement;
    focused.blur();
    focused.focus();
    await this.#studio.case.settled();
    const { name, text } = this.#studio.case;
    for (let expected = this.#onDisk.get(name); ; ) {
      const { found } = await call("save", { name, text, expected });
      if (found === undefined) break;
      if (!confirm(`${name} holds something that was not saved from here. Replace it?`)) return false;
      expected = found;
    }
    this.#onDisk.set(name, text);
    this.refresh();
    return true;
  }

  #write() {
    const work = async (signal) => {
      if (!(await this.save())) return;
      this.#showWriting(0);
      let furthest = 0;
      const onMessage = ({ progress }) => this.#showWriting((furthest = Math.max(furthest, progress.done)));
      const { folder, warnings } = await call("write", { name: this.#studio.case.name }, { signal, onMessage });
      this.#showWriting(null);
      tell([`The scene is in ${folder}`, ...warnings.map((it) => `Warning: ${it}`)].join("\n"), { stays: true });
    };
    this.#writing.run(work, (error) => {
      this.#showWriting(null);
      complain(error);
    });
  }

  #stopWriting() {
    this.#writing.cancel();
    this.#showWriting(null);
  }

  #showWriting(done) {
    const wasWriting = this.isWriting;
    this.isWriting = done !== null;
    byId("write").textContent = this.isWriting ? `Stop at ${Math.round(100 * done)} %` : "Write scene";
    byId("write").style.setProperty("--done", done ?? 1);
    if (this.isWriting !== wasWriting) this.#studio.generate();
  }
}
