// Making elements. Text only ever enters the page as text nodes, so that no name can become markup.

const SVG = "http://www.w3.org/2000/svg";

export const byId = (id) => document.getElementById(id);

/** An element with these properties, such as `onclick` or `ariaLabel`, and these children. */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

export function svgElement(tag, attributes = {}, ...children) {
  const made = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export const icon = (name) => svgElement("svg", {}, svgElement("use", { href: `icons.svg#${name}` }));

export function iconButton(name, label, onclick) {
  return element("button", { className: "icon", title: label, ariaLabel: label, onclick }, icon(name));
}

/** "fundus_width" as "Fundus width". */
export function inWords(name) {
  const words = String(name).replace(/^(\w)_/, (_, letter) => `${letter.toUpperCase()}-`).replaceAll("_", " ");
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** Lets the arrow keys move the focus among the elements of `container` that match `selector`. */
export function walkByArrows(container, selector) {
  container.addEventListener("keydown", (event) => {
    const all = [...container.querySelectorAll(selector)];
    const here = all.indexOf(event.target);
    const next = { ArrowDown: here + 1, ArrowUp: here - 1, Home: 0, End: all.length - 1 }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    all[next]?.focus();
  });
}

/** Opens a menu under `anchor`, and calls `choose` with one of the `names`. */
export function openMenu(anchor, names, choose) {
  const item = (name) => {
    const onclick = () => {
      menu.hidePopover();
      choose(name);
    };
    return element("button", { role: "menuitem", onclick }, inWords(name));
  };
  const menu = element("div", { className: "menu", role: "menu", popover: "auto" }, ...names.map(item));
  menu.ontoggle = (event) => event.newState === "closed" && menu.remove();
  walkByArrows(menu, "button");
  document.body.append(menu);
  menu.showPopover();
  const { left, bottom } = anchor.getBoundingClientRect();
  menu.style.left = `${Math.min(left, innerWidth - menu.offsetWidth)}px`;
  menu.style.top = `${Math.min(bottom + 4, innerHeight - menu.offsetHeight)}px`;
  menu.firstChild.focus();
}

/** Calls `move` with the way that a pointer has come since it went down, and `end` when it is let go. */
export function followDrag(down, move, end = () => {}) {
  const { target, pointerId, clientX, clientY } = down;
  const dragging = new AbortController();
  const on = (type, listener) => target.addEventListener(type, listener, { signal: dragging.signal });
  target.setPointerCapture(pointerId);
  on("pointermove", (event) => move([event.clientX - clientX, event.clientY - clientY]));
  on("pointerup", end);
  on("lostpointercapture", () => dragging.abort());
}

/** The direction on the screen of an arrow key, if `event` is of one. */
export const arrowOf = (event) =>
  ({ ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] })[event.key];

export function paint(canvas, image) {
  [canvas.width, canvas.height] = [image.width, image.height];
  canvas.getContext("2d").putImageData(image, 0, 0);
}

/** The files that the user chooses. It never settles if they choose none. */
export function chooseFiles(properties) {
  return new Promise((resolve) => {
    const input = element("input", { type: "file", ...properties, onchange: () => resolve([...input.files]) });
    input.click();
  });
}
