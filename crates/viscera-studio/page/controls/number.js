// A number, or a range to draw it from: fields to type in, and a slider over what is plausible.

import { element } from "../dom.js";
import { showText } from "./plain.js";

/** A slider has at least about this many steps. */
const STEPS = 80;
/** One whose ends differ by this factor is logarithmic. */
const WIDE = 100;
/** A fixed number that is to be drawn gets this share of the slider to either side. */
const FIRST_SPREAD = 0.12;

export function number({ field, set }) {
  /** The lower and the upper end, or just the one number. */
  let ends = [];
  /** What this patient has. */
  let usual;
  const scale = field.plausible && new Scale(field);
  const change = (end, value) => {
    ends[end] = value;
    // An end pushes the other before it.
    if (ends[0] > ends[1]) ends = [value, value];
    ends.forEach((value, end) => showText(fields[end], value));
    draw();
    set(ends.length > 1 ? [...ends] : value);
  };

  const fields = [0, 1].map((end) => {
    const input = element("input", { type: "number", step: field.step ?? "any" });
    input.onchange = () => (input.value === "" ? set(null) : change(end, input.valueAsNumber));
    return input;
  });
  const thumbs = (scale ? [0, 1] : []).map((end) => {
    const input = element("input", { type: "range" });
    input.oninput = () => change(end, scale.valueAt(input.valueAsNumber));
    return input;
  });
  const dash = element("span", { className: "note" }, "–");
  const mark = element("span", { className: "mark" });
  const track = element("div", { className: "track" }, element("span", { className: "span" }), mark, ...thumbs);

  function draw() {
    const isRange = ends.length > 1;
    for (const [end, input] of [...fields.entries(), ...thumbs.entries()]) {
      input.ariaLabel = isRange ? `${field.title}, ${end === 0 ? "least" : "most"}` : field.title;
      input.hidden = end === 1 && !isRange;
    }
    dash.hidden = !isRange;
    if (!scale) return;
    thumbs.forEach((thumb, end) => scale.place(thumb, ends[end]));
    const [from, to] = isRange ? ends.map((end) => scale.share(end)) : [0, scale.share(ends[0])];
    track.style.setProperty("--from", from);
    track.style.setProperty("--to", to);
    // Of two thumbs in one place, the one that has room to move is on top.
    track.classList.toggle("high", from > 0.5);
  }

  function show(value, drawn) {
    usual = typeof drawn === "number" ? rounded(drawn) : undefined;
    ends = [value ?? usual].flat().slice(0, 2);
    scale?.include(ends);
    draw();
    fields.forEach((input, end) => showText(input, value === undefined ? "" : ends[end]));
    fields[0].placeholder = usual ?? "auto";
    mark.hidden = ends.length < 2 || usual === undefined;
    mark.title = `This patient: ${usual}`;
    if (scale) track.style.setProperty("--drawn", scale.share(usual));
  }

  function toggle() {
    const middle = ends[0] ?? scale?.valueAtShare(0.5) ?? 0;
    if (ends.length > 1) return set(usual ?? middle);
    set(scale ? [-1, 1].map((side) => scale.valueAtShare(scale.share(middle) + side * FIRST_SPREAD)) : [middle, middle]);
  }

  const unit = field.unit && element("span", { className: "note" }, field.unit);
  const beside = element("div", { className: "line" }, fields[0], dash, fields[1], unit);
  return { beside, below: scale && track, show, toggle };
}

const rounded = (value) => (Number.isInteger(value) ? value : Number(value.toPrecision(3)));
const tidy = (value) => Number(value.toPrecision(12));

/** The positions of a slider, and the values that they stand for. */
class Scale {
  #field;
  #isLogarithmic;
  #step;
  #low = Infinity;
  #high = -Infinity;

  constructor(field) {
    const [least, most] = field.plausible;
    this.#field = field;
    this.#isLogarithmic = least > 0 && most / least >= WIDE;
    const widest = (this.#position(most) - this.#position(least)) / STEPS || 1;
    const power = 10 ** Math.floor(Math.log10(widest));
    this.#step = Math.max(field.step ?? 0, tidy([5, 2, 1].find((it) => it * power <= widest) * power));
    this.include(field.plausible);
  }

  /** Widens it to hold these `values`. It never narrows, which would move a thumb under the pointer. */
  include(values) {
    for (const position of values.map((value) => this.#position(value)).filter(Number.isFinite)) {
      this.#low = Math.min(this.#low, tidy(Math.floor(tidy(position / this.#step)) * this.#step));
      this.#high = Math.max(this.#high, tidy(Math.ceil(tidy(position / this.#step)) * this.#step));
    }
  }

  valueAt(position) {
    return this.#isLogarithmic ? Number((10 ** position).toPrecision(3)) : tidy(position);
  }

  valueAtShare(share) {
    const position = this.#low + Math.min(Math.max(share, 0), 1) * (this.#high - this.#low);
    return this.valueAt(Math.round(position / this.#step) * this.#step);
  }

  /** How far along `value` lies. One that is not known lies in the middle. */
  share(value) {
    const share = (this.#position(value) - this.#low) / (this.#high - this.#low);
    return Number.isNaN(share) ? 0.5 : Math.min(Math.max(share, 0), 1);
  }

  place(thumb, value) {
    Object.assign(thumb, { min: this.#low, max: this.#high, step: this.#step });
    thumb.value = this.#low + this.share(value) * (this.#high - this.#low);
    thumb.ariaValueText = `${value ?? "automatic"} ${this.#field.unit ?? ""}`;
  }

  #position(value) {
    return this.#isLogarithmic ? Math.log10(value) : value;
  }
}
