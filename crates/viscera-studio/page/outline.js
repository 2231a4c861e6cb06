// The list of the case's tables, from which one is chosen for the controls.

import { tablesOf } from "./case/document.js";
import { addEntry } from "./case/entries.js";
import { Subject } from "./case/subject.js";
import { byId, element, iconButton, walkByArrows } from "./dom.js";

/** What a table is called in the outline and over its controls. */
export function titleOf(subject) {
  if (!subject.isEntry) return subject.field?.title ?? "Case";
  const { name, kind, tissue, between } = subject.keys;
  return String(name || kind || tissue || [between ?? subject.field.title].flat().join(" – ")).replaceAll("_", " ");
}

export class Outline {
  #studio;
  #nav = byId("outline");
  #subjects = new WeakMap();

  constructor(studio) {
    this.#studio = studio;
    walkByArrows(this.#nav, ".row > :first-child, h2 > button");
    this.#nav.addEventListener("keydown", (event) => {
      const side = { ArrowLeft: "previousElementSibling", ArrowRight: "nextElementSibling" }[event.key];
      event.target[side]?.focus();
    });
  }

  /** The table whose row holds `node`, if any does. */
  subjectAt(node) {
    return this.#subjects.get(node.closest(".row"));
  }

  refresh() {
    const root = new Subject(this.#studio, []);
    const ofShape = (shape) => root.table.fields.filter((field) => field.shape === shape);
    const lines = [
      ...[root, ...ofShape("table").map((field) => root.child(field.key))].map((it) => this.#row(it)),
      ...ofShape("tables").flatMap((field) => [this.#heading(root, field), ...this.#rows(root, field)]),
    ];
    // The outline is one stop for the Tab key, and the arrow keys move within it.
    for (const button of lines.flatMap((line) => [...line.querySelectorAll("button")])) {
      button.tabIndex = button.ariaCurrent ? 0 : -1;
    }
    this.#show(lines);
  }

  /** Replaces only the `lines` that differ, so that a click that has begun on another is not lost. */
  #show(lines) {
    const nav = this.#nav;
    const focused = nav.contains(document.activeElement) && document.activeElement.dataset.id;
    lines.forEach((line, place) => {
      const earlier = nav.children[place];
      if (!earlier) nav.append(line);
      else if (!earlier.isEqualNode(line)) earlier.replaceWith(line);
    });
    while (nav.children.length > lines.length) nav.lastChild.remove();
    if (focused) [...nav.querySelectorAll("button")].find((button) => button.dataset.id === focused)?.focus();
  }

  #heading(root, field) {
    const add = iconButton("plus", `Add ${field.title.toLowerCase()}`, () => addEntry(this.#studio, root, field, add));
    add.dataset.id = field.key;
    const plural = field.title.replace(/^\w+/, "$&s");
    return element("h2", {}, plural, add);
  }

  #rows(parent, field) {
    const entries = tablesOf(parent.keys[field.key]).map((_, place) => parent.child(field.key, place));
    if (field.key === "tissue") return this.#tissues(entries).map((tissue) => this.#row(tissue));
    const lists = field.table.fields.filter((it) => it.shape === "tables");
    return entries.flatMap((entry) => [this.#row(entry), ...lists.flatMap((list) => this.#rows(entry, list))]);
  }

  /** The tissues that are seen, so that each can be changed, and then the rest of the case's `own`. */
  #tissues(own) {
    const seen = [...this.#studio.organs.tissues.keys()].map((name) => Subject.ofTissue(this.#studio, name));
    return [...seen, ...own.filter((tissue) => !seen.some((it) => it.id === tissue.id))];
  }

  #row(subject) {
    const { key } = subject.field ?? {};
    const button = element(
      "button",
      { onclick: () => this.#studio.select(subject) },
      key === "tissue" && swatch(subject.drawn.colour),
      element("span", { className: "title" }, titleOf(subject)),
      element("span", { className: "note" }, noteOn(subject)),
    );
    button.dataset.id = subject.id;
    if (subject.id === this.#studio.selected.id) button.ariaCurrent = "true";
    const row = element("div", { className: "row" }, button, key === "organ" && this.#eye(subject));
    row.classList.toggle("inner", subject.path.length > 2);
    this.#subjects.set(row, subject);
    return row;
  }

  #eye(subject) {
    const { organs } = this.#studio;
    const { organ } = subject;
    if (!organ || organ.isBackdrop || organs.all.length < 2) return null;
    const eye = iconButton("eye", `Show ${organ.name} while orbiting`, () => organs.toggle(subject.organ));
    eye.ariaPressed = String(!organ.isHidden);
    eye.dataset.id = `eye of ${subject.id}`;
    return eye;
  }
}

function swatch(colour) {
  const dot = element("span", { className: "swatch" });
  dot.style.backgroundColor = colour;
  return dot;
}

/** What this patient has of an entry of lesions, or else what sort of entry an organ's it is. */
function noteOn(subject) {
  if (subject.field?.key === "tissue") return subject.isInCase ? "changed" : "";
  if (subject.field?.key !== "pathology") return subject.path.length > 2 ? subject.field.key : "";
  const { lesions } = subject;
  if (!lesions) return "";
  if (lesions.length === 0) return "absent";
  return lesions.length > 1 ? `${lesions.length} of them` : `${lesions[0].diameter.toFixed(0)} mm`;
}
