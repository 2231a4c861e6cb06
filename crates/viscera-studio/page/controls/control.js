// What every control has: a title, a way back to the default, and room for a message.

import { originOf } from "../case/document.js";
import { element, iconButton } from "../dom.js";
import { choice } from "./choice.js";
import { crop } from "./crop.js";
import { number } from "./number.js";
import { colour, file, flag, list, text, vector } from "./plain.js";

/**
 * Each takes `{ studio, subject, field, set }`, and gives the nodes that stand `beside` the title and `below` it,
 * a function to `show` the value and what was drawn for it, and perhaps one to `toggle` between fixed and drawn.
 */
const EDITORS = { choice, colour, crop, file, flag, list, number, photograph: file, text, vector };

/** The control of one `field` of `subject`, and the function that brings it up to date. */
export function control(studio, subject, field) {
  const set = (value) => subject.set(field.key, value);
  const { beside, below, show, toggle } = EDITORS[field.shape]({ studio, subject, field, set });

  const draw = field.mayDraw && iconButton("dice", `${field.title}: draw it anew for each patient`, toggle);
  const reset = iconButton("close", `${field.title}: back to the default`, () => {
    node.querySelector("input, select")?.focus();
    set(null);
  });
  const problem = element("p", { className: "problem", hidden: true });
  const node = element(
    "div",
    { className: `control ${field.shape}`, role: "group", ariaLabel: field.title },
    element("span", { className: "title" }, field.title),
    beside && element("div", { className: "beside" }, beside),
    below && element("div", { className: "below" }, below),
    element("div", { className: "tools" }, draw, reset),
    problem,
  );
  node.dataset.help = field.description;

  const refresh = () => {
    const value = subject.keys[field.key];
    const { origin, message } = studio.generation.problem ?? {};
    const isNewlyAtFault = problem.hidden;
    problem.hidden = origin !== originOf([...subject.path, field.key]);
    problem.textContent = problem.hidden ? "" : message.replaceAll("`", "");
    if (isNewlyAtFault && !problem.hidden) problem.scrollIntoView({ block: "nearest" });
    node.hidden = !subject.offers(field) || (field.isList && value === undefined && subject.names(field).length === 0);
    node.classList.toggle("unset", value === undefined);
    reset.disabled = value === undefined || field.isRequired || !subject.isInCase;
    if (draw) draw.ariaPressed = String(Array.isArray(value));
    if (!node.hidden) show(value, subject.drawn[field.key] ?? field.usual);
  };
  return { node, refresh };
}
