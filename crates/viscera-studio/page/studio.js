// The parts of the page, what is chosen in it, and how a change reaches each part.

import { CaseDocument, tablesOf } from "./case/document.js";
import { readSchema } from "./case/schema.js";
import { Subject } from "./case/subject.js";
import { byId } from "./dom.js";
import { Generation } from "./generation.js";
import { Inspector } from "./inspector.js";
import { Opening } from "./opening.js";
import { Outline } from "./outline.js";
import { Placing } from "./placing.js";
import { Saving } from "./saving.js";
import { Seeds } from "./seeds.js";
import { call } from "./server.js";
import { showFindings, showProblem, showProgress } from "./status.js";
import { Organs } from "./viewer/organs.js";
import { Viewer } from "./viewer/viewer.js";

const HINTS = {
  orbit: "Drag or use the arrow keys to turn, with Shift to pan. Scroll or + and − to zoom.",
  scope: "Drag or use the arrow keys to look around. Scroll or + and − to advance.",
};

export class Studio {
  case = new CaseDocument();
  organs = new Organs();
  generation = new Generation(this.case, this.organs);
  /** orbit, scope, seeds or text. */
  view = "orbit";

  #uploadBytes;
  /** The text and the seed that the last generation began with. */
  #generated = {};
  /** The view that the patient was last seen in, or `null` while that is left to the case. */
  #patientView = null;

  /** `start` is what the server answers to the call of that name. */
  constructor(start) {
    this.#uploadBytes = start.uploadBytes;
    this.schema = readSchema(start.schema);
    this.builtInTissues = new Subject(this, ["organ", 0]).table.fields.find((it) => it.key === "tissue").options;
    /** The table whose controls are shown. */
    this.selected = new Subject(this, []);

    this.placing = new Placing(this);
    this.viewer = new Viewer(this, (hit) => this.placing.click(hit));
    this.outline = new Outline(this);
    this.inspector = new Inspector(this);
    this.seeds = new Seeds(this);
    this.saving = new Saving(this, start);
    this.opening = new Opening(this, start.presets);

    this.case.addEventListener("open", () => this.#onOpen());
    this.case.addEventListener("change", () => this.#onChange());
    this.organs.addEventListener("described", () => this.#refresh());
    this.generation.addEventListener("problem", () => this.#refresh());
    this.generation.addEventListener("progress", () => showProgress(this.generation.status));
    this.generation.addEventListener("scene", () => this.#onScene());
    this.organs.addEventListener("change", () => this.outline.refresh());
    this.#showView();
  }

  get seed() {
    return Number(this.case.keys.seed) || 0;
  }

  setSeed(seed) {
    return new Subject(this, []).set("seed", seed);
  }

  /** Shows the patient of a `seed` on the sheet. */
  async openSeed(seed) {
    await this.setSeed(seed);
    this.chooseView(this.#patientView ?? "scope");
    byId("canvas").focus();
  }

  select(subject) {
    this.selected = subject;
    this.#refresh();
  }

  /** Goes on from a table that was removed. */
  selectParent() {
    this.select(new Subject(this, this.selected.path.slice(0, -2)));
    byId("outline").querySelector("[aria-current]").focus();
  }

  chooseView(view) {
    const involvesSheet = [view, this.view].includes("seeds");
    this.view = view;
    if (view in HINTS) this.#patientView = view;
    this.#showView();
    if (involvesSheet) this.generate();
  }

  /** Says `text` under the patient, or without it what can be done there. */
  hint(text) {
    const placing = this.placing.kind && `Click the wall to put the ${this.placing.kind} there, or aim and press Enter.`;
    byId("hint").textContent = text || placing || HINTS[this.view] || "";
    byId("hint").classList.toggle("urgent", Boolean(text || placing));
  }

  /** Starts on the case. Fine textures wait while the sheet or the scene needs the cores. */
  generate() {
    if (this.seed !== this.#generated.seed) this.viewer.releaseScope();
    this.#generated = { text: this.case.text, seed: this.seed };
    this.generation.start(this.view !== "seeds" && !this.saving.isWriting);
  }

  /** Copies a `file` into the case's folder, and returns its path from there. */
  async upload(file, group = null) {
    if (file.size >= this.#uploadBytes) {
      const limit = this.#uploadBytes >> 20;
      throw new Error(`${file.name} is over the limit of ${limit} MiB. Compress it, or put it into the case's folder yourself.`);
    }
    return call("upload", { name: file.name, group }, { file });
  }

  #onOpen() {
    this.generation.clear();
    this.organs.clear();
    this.viewer.clear();
    showFindings(null);
    this.#generated = {};
    this.#patientView = null;
    this.selected = new Subject(this, tablesOf(this.case.keys.organ).length > 0 ? ["organ", 0] : []);
    if (this.view !== "text") this.view = "orbit";
    this.#showView();
  }

  #onChange() {
    if (this.case.name && this.case.text !== this.#generated.text) {
      this.generate();
      this.seeds.refresh();
    }
    this.#refresh();
  }

  #onScene() {
    // A case that is seen through an endoscope opens there.
    if (!this.#patientView && this.view === "orbit") {
      this.chooseView(this.generation.scene.camera.lens === "endoscope" && !byId("cut").value ? "scope" : "orbit");
    }
    showFindings(this.generation.scene);
    this.#refresh();
  }

  #showView() {
    for (const node of document.querySelectorAll("[data-views]")) {
      node.toggleAttribute("hidden", !node.dataset.views.split(" ").includes(this.view));
    }
    document.querySelector(`#views [value=${this.view}]`).checked = true;
    this.placing.arm(this.view in HINTS ? this.placing.kind : null);
    this.viewer.refresh();
    this.seeds.open();
  }

  /** Brings the controls up to date, unless a change is on its way that would put them back again. */
  #refresh() {
    if (!this.case.isSettled) return;
    while (!this.selected.exists) this.selected = new Subject(this, this.selected.path.slice(0, -2));
    this.outline.refresh();
    this.inspector.refresh();
    this.saving.refresh();
    showProblem(this.generation.problem, this.inspector.showsProblem, this.case.canUndo);
    byId("undo").disabled = !this.case.canUndo;
    byId("redo").disabled = !this.case.canRedo;
    byId("seed").textContent = `Seed ${this.seed}`;
    byId("earlier-seed").disabled = this.seed === 0;
    if (byId("text").value !== this.case.text.replaceAll("\r\n", "\n")) byId("text").value = this.case.text;
  }
}
