// Where a case comes from, and what becomes of a file that is dropped on the page.

import { subjectAt } from "./case/entries.js";
import { Subject } from "./case/subject.js";
import { byId, chooseFiles, element, inWords } from "./dom.js";
import { complain, dismiss, tell } from "./notices.js";
import { call } from "./server.js";

const PHOTOGRAPH = /\.(png|jpe?g|tiff?|bmp|webp|gif)$/i;

export class Opening {
  #studio;
  #dialog = byId("start");

  constructor(studio, presets) {
    this.#studio = studio;
    byId("presets").append(...presets.map((preset) => this.#card(preset)));
    byId("new").onclick = () => this.ask();
    byId("choose").onclick = async () => this.#openFiles(await chooseFiles({ multiple: true })).catch(this.#refuse);
    // Without a case there is nothing to go back to.
    this.#dialog.onclose = () => studio.case.name || this.ask();

    addEventListener("dragover", (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      const isImage = event.dataTransfer.items[0]?.type.startsWith("image/");
      const subject = isImage && this.#photographed(event);
      const name = subject && (subject.keys.name ?? subject.keys.kind ?? subject.keys.tissue);
      studio.hint(isImage ? `Drop the photograph on ${name ? `the ${name}` : "a tissue"}` : "Drop to start a new case");
    });
    addEventListener("dragleave", () => studio.hint());
    addEventListener("drop", (event) => {
      if (event.dataTransfer.files.length === 0) return;
      event.preventDefault();
      studio.hint();
      this.#drop(event).catch(this.#refuse);
    });
  }

  ask() {
    byId("start-note").textContent = "";
    this.#dialog.showModal();
  }

  #card({ name, text }) {
    // A preset says in its first comment what it is.
    const summary = text.match(/^(#.*\n)*/)[0].replace(/^#\s*/gm, "").replaceAll("\n", " ").split(/(?<=\.) /)[0];
    const onclick = () => this.#open(text).catch(this.#refuse);
    return element("button", { onclick }, element("strong", {}, inWords(name)), element("span", {}, summary));
  }

  /** A new case takes a name that no file has, so that saving it replaces nothing. */
  async #open(text, ownName) {
    const { name, saved, freeName } = await call("start");
    await this.#studio.case.open(ownName ?? (name && saved === null ? name : freeName), text);
    this.#dialog.close();
    dismiss();
  }

  async #drop(event) {
    const [first] = event.dataTransfer.files;
    if (!PHOTOGRAPH.test(first.name)) return this.#openFiles(await filesOf(event.dataTransfer));
    const subject = this.#photographed(event);
    if (!subject) throw new Error("Drop a photograph on the patient, or on a tissue in the list.");
    await subject.set("photo", await this.#studio.upload(first));
    this.#studio.select(subject);
  }

  /** The table that a photograph is for if it is dropped at `event`: a lesion, a tissue, or what the page shows there. */
  #photographed(event) {
    const studio = this.#studio;
    const hit = studio.viewer.hitUnder(event);
    if (hit) {
      const subject = subjectAt(studio, hit);
      // An organ's own photograph would hide its tissue's.
      const isOwn = hit.region.pathology !== null || "photo" in subject.keys;
      return isOwn ? subject : Subject.ofTissue(studio, hit.region.tissue);
    }
    const subject = event.target.closest("aside") ? studio.selected : studio.outline.subjectAt(event.target);
    return subject?.table.fields.some((field) => field.key === "photo") ? subject : null;
  }

  async #openFiles(files) {
    const caseFile = files.find((file) => /\.toml$/i.test(file.name));
    if (caseFile) return this.#open(await caseFile.text(), caseFile.name);
    if (files.length === 0) throw new Error("That folder holds no file.");

    const group = files.length > 1 ? `segmentation-${Date.now().toString(36)}` : null;
    let path;
    for (const file of files) {
      this.#say(`Copying ${file.name}…`);
      path = await this.#studio.upload(file, group);
    }
    this.#say("Reading the segmentation…");
    await this.#open(await call("template", { path: group ? path.slice(0, path.lastIndexOf("/")) : path }));
  }

  #say(text) {
    if (this.#dialog.open) byId("start-note").textContent = text;
    else tell(text, { stays: true });
  }

  #refuse = (error) => (this.#dialog.open ? this.#say(error.message) : complain(error));
}

/** The files that were dropped, or those in the folder that was. */
async function filesOf(transfer) {
  const entry = transfer.items[0].webkitGetAsEntry();
  if (!entry?.isDirectory) return [...transfer.files];
  const [reader, entries] = [entry.createReader(), []];
  const next = () => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let batch = await next(); batch.length > 0; batch = await next()) entries.push(...batch);
  const visible = entries.filter((it) => it.isFile && !it.name.startsWith("."));
  return Promise.all(visible.map((it) => new Promise((resolve, reject) => it.file(resolve, reject))));
}
