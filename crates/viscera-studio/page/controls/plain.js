// The simpler controls: text, lists, flags, points, colours and files.

import { chooseFiles, element } from "../dom.js";
import { complain } from "../notices.js";

/** Puts `value` into a field, but leaves alone what is being typed there for as long as the value stays. */
export function showText(input, value = "") {
  if (input.dataset.shown !== String(value) || document.activeElement !== input) input.value = value;
  input.dataset.shown = value;
}

function textField(field, onchange) {
  const input = element("input", { ariaLabel: field.title, spellcheck: false, onchange: () => onchange(input.value.trim()) });
  return input;
}

export function text({ field, set }) {
  const input = textField(field, (typed) => set(typed || null));
  const show = (value, drawn) => {
    showText(input, value);
    input.placeholder = drawn ?? "";
  };
  return { beside: input, show };
}

/** Items with commas between them. Numbers and points are written as in the case file. */
export function list({ field, set }) {
  const item = (text) => (field.isOfNames || /^[^[\d-]/.test(text) ? text : JSON.parse(text));
  const input = textField(field, (typed) => {
    try {
      set(typed.match(/\[[^\]]*\]|[^,\s][^,]*/g)?.map((text) => item(text.trim())) ?? null);
    } catch {
      complain(new Error(`${field.title}: write a list such as 1, 2, or a point such as [10, 0, -25].`));
    }
  });
  const written = (value) => [value].flat().map((it) => (Array.isArray(it) ? `[${it.join(", ")}]` : it)).join(", ");
  const show = (value, drawn) => {
    showText(input, written(value));
    input.placeholder = written(drawn);
  };
  return { beside: input, show };
}

export function flag({ field, set }) {
  const input = element("input", { type: "checkbox", ariaLabel: field.title });
  input.onchange = () => set(input.checked === Boolean(field.usual) ? null : input.checked);
  return { beside: input, show: (value) => (input.checked = value ?? field.usual) };
}

export function vector({ field, set }) {
  const names = Array.from({ length: field.length }, (_, place) => field.labels?.[place] ?? `${place + 1}`);
  const onchange = () => set(inputs.map((input) => input.valueAsNumber || 0));
  const inputs = names.map((name) =>
    element("input", { type: "number", step: "any", ariaLabel: `${field.title}, ${name}`, onchange }),
  );
  const labelled = (name, place) => element("label", { className: "note" }, name, inputs[place]);
  return {
    beside: element("span", { className: "note" }, field.unit),
    below: element("div", { className: "line" }, ...names.map(labelled)),
    show: (value) => inputs.forEach((input, place) => showText(input, value?.[place])),
  };
}

export function colour({ field, set }) {
  const well = element("input", { type: "color", ariaLabel: `${field.title}, by eye`, oninput: () => set(well.value) });
  const digits = text({ field, set });
  const show = (value, drawn) => {
    digits.show(value, drawn);
    well.value = [value, drawn, "#000000"].find((it) => /^#[\da-f]{6}$/i.test(it));
  };
  return { beside: element("div", { className: "line" }, well, digits.beside), show };
}

export function file({ studio, field, set }) {
  const accept = field.shape === "photograph" ? "image/*" : "";
  const onclick = async () => {
    const [chosen] = await chooseFiles({ accept });
    studio.upload(chosen).then(set, complain);
  };
  const name = element("span");
  const button = element("button", { className: "drop-zone", onclick }, name);
  const show = (value) => {
    name.textContent = String(value ?? (accept ? "Drop or choose…" : "Choose…")).split(/[/\\]/).at(-1);
    button.title = value ?? "";
    button.ariaLabel = `${field.title}: ${name.textContent}`;
  };
  return { beside: button, show };
}
