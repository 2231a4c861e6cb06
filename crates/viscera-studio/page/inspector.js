// The controls of the chosen table, as its schema has them.

import { tablesOf } from "./case/document.js";
import { addEntry } from "./case/entries.js";
import { control } from "./controls/control.js";
import { byId, element, icon, iconButton, inWords } from "./dom.js";
import { titleOf } from "./outline.js";

/** A measurement's slider reaches this share to either side of the first value that was seen of it. */
const MEASUREMENT_SPREAD = 0.25;
const LEGEND = "With its die on, a value is drawn anew for each patient. A grey one is left to the default.";
const ABSENT = "This patient has none. Raise the share of patients, or go to another seed.";

export class Inspector {
  #studio;
  #panel = byId("inspector");
  #subject = null;
  #measurements = "";
  /** Each brings one part of the form up to date. Parts are never rebuilt under the user's hands. */
  #refreshers = [];
  /** The titles of the sections that the user has opened or closed, and which of the two. */
  #isOpen = new Map([["Look", true]]);

  constructor(studio) {
    this.#studio = studio;
    const explain = ({ target }) => this.#explain(target.closest(".control")?.dataset.help);
    this.#panel.addEventListener("focusin", explain);
    this.#panel.addEventListener("pointerover", explain);
  }

  /** Whether the case's problem stands beside a control that is to be seen. */
  get showsProblem() {
    return [...this.#panel.querySelectorAll(".problem")].some((it) => it.checkVisibility());
  }

  refresh() {
    const subject = this.#studio.selected;
    const measurements = subject.path.length === 2 ? String(Object.keys(subject.organ?.measurements ?? {})) : "";
    if (subject !== this.#subject || measurements !== this.#measurements) {
      [this.#subject, this.#measurements, this.#refreshers] = [subject, measurements, []];
      this.#panel.replaceChildren(this.#heading(subject), ...this.#sections(subject));
      this.#panel.scrollTop = 0;
      this.#explain();
    }
    for (const refresh of this.#refreshers) refresh();
  }

  #explain(help) {
    const text = help || LEGEND;
    byId("help").textContent = text.replaceAll("`", "").replace(/\s+/g, " ");
  }

  #heading(subject) {
    const title = element("h2");
    const remove = iconButton("bin", "Remove from the case", async () => {
      await subject.remove();
      this.#studio.selectParent();
    });
    const absent = element("p", { className: "note" }, ABSENT);
    this.#refreshers.push(() => {
      absent.hidden = subject.field?.key !== "pathology" || subject.lesions?.length !== 0 || Boolean(this.#studio.generation.problem);
      title.textContent = titleOf(subject);
      remove.hidden = !(subject.isEntry && subject.isInCase);
    });
    const sort = subject.isEntry && element("span", { className: "note" }, subject.field.title.toLowerCase());
    const lists = subject.isEntry ? subject.table.fields.filter((field) => field.shape === "tables") : [];
    return element(
      "div",
      { className: "heading" },
      element("div", { className: "line" }, title, sort, remove),
      absent,
      lists.length > 0 && element("div", { className: "chips" }, ...lists.map((it) => this.#adder(subject, it))),
    );
  }

  #adder(subject, field) {
    const button = element("button", { ariaLabel: `Add ${field.title.toLowerCase()}` }, icon("plus"), field.title);
    button.title = field.description;
    button.onclick = () => addEntry(this.#studio, subject, field, button);
    this.#refreshers.push(() => {
      button.hidden = !subject.offers(field) || tablesOf(subject.keys[field.key]).length >= field.most;
    });
    return button;
  }

  #sections(subject) {
    return subject.table.sections.map(({ title, fields }) => {
      const isSet = fields.some((field) => field.shape !== "tables" && field.key in subject.keys);
      return this.#section(title, isSet, fields.flatMap((field) => this.#controls(subject, field)));
    });
  }

  #section(title, isSet, children) {
    if (!title) return element("section", {}, ...children);
    const summary = element("summary", {}, title);
    const section = element("details", { open: this.#isOpen.get(title) ?? isSet }, summary, ...children);
    summary.onclick = () => this.#isOpen.set(title, !section.open);
    this.#refreshers.push(() => (section.hidden = children.every((child) => child.hidden)));
    return section;
  }

  #controls(subject, field) {
    // Lists, and the tables of the case itself, are in the outline.
    if (field.shape === "tables" || (field.shape === "table" && subject.path.length === 0)) return [];
    if (field.shape === "table") {
      return [this.#section(field.title, field.key in subject.keys, this.#sections(subject.child(field.key)))];
    }
    if (field.shape === "map") {
      const map = subject.child(field.key);
      const entries = Object.entries({ ...map.keys, ...map.drawn });
      return entries.flatMap(([key, value]) => this.#controls(map, measurement(field, key, [value].flat()[0])));
    }
    const { node, refresh } = control(this.#studio, subject, field);
    this.#refreshers.push(refresh);
    return [node];
  }
}

/** The field of one number in a `map`, whose names only the organ's model knows. */
function measurement(map, key, value) {
  const plausible = [1 - MEASUREMENT_SPREAD, 1 + MEASUREMENT_SPREAD].map((share) => share * value).sort((a, b) => a - b);
  return { key, title: inWords(key), description: map.description, unit: map.unit, plausible, shape: "number", mayDraw: true };
}
