// The part of a photograph that a tissue is taken from, as a box to drag over it.

import { arrowOf, element, followDrag, paint } from "../dom.js";
import { Newest, callForImage } from "../server.js";

/** The least side of a crop, in pixels of the photograph. */
const LEAST_SIDE = 32;
/** An arrow key moves it by this share of the photograph's width. */
const KEY_STEP = 0.02;

const clamp = (value, least, most) => Math.round(Math.max(Math.min(value, most), least));

export function crop({ subject, set }) {
  /** The photograph's path and size, and the box as left, top, width and height. */
  let [path, size, box] = [undefined, [1, 1], undefined];
  let isDragging = false;
  const loading = new Newest();

  const canvas = element("canvas");
  const corner = element("span", { className: "corner" });
  const label = "Crop. The arrow keys move it, and with Shift they resize it.";
  const frame = element("div", { className: "frame", tabIndex: 0, role: "application", ariaLabel: label }, corner);
  const photograph = element("div", { className: "cropper", hidden: true }, canvas, frame);
  const note = element("span", { className: "note" });

  /** Without a crop one is chosen when the scene is made, and the box waits in the middle. */
  function current() {
    const side = Math.round(Math.min(...size) / 2);
    return box ?? [...size.map((length) => Math.round((length - side) / 2)), side, side];
  }

  function shifted([left, top, width, height], [right, down], resizes) {
    const [columns, rows] = size;
    const least = Math.min(LEAST_SIDE, ...size);
    if (resizes) return [left, top, clamp(width + right, least, columns - left), clamp(height + down, least, rows - top)];
    return [clamp(left + right, 0, columns - width), clamp(top + down, 0, rows - height), width, height];
  }

  function draw() {
    ["left", "top", "width", "height"].forEach((edge, place) => {
      frame.style[edge] = `${(100 * current()[place]) / size[place % 2]}%`;
    });
    note.textContent = box ? `${box[2]} × ${box[3]} px` : "auto; drag the box to choose";
  }

  frame.onpointerdown = (down) => {
    const [start, pixel] = [current(), size[0] / canvas.clientWidth];
    const move = (way) => {
      isDragging = true;
      box = shifted(start, way.map((length) => length * pixel), down.target === corner);
      draw();
    };
    followDrag(down, move, () => {
      isDragging = false;
      set(current());
    });
  };
  frame.onkeydown = (event) => {
    const way = arrowOf(event)?.map((sign) => sign * Math.ceil(KEY_STEP * size[0]));
    if (!way) return;
    event.preventDefault();
    box = shifted(current(), way, event.shiftKey);
    draw();
    set(box);
  };

  async function load(signal) {
    const { image, result } = await callForImage("photograph", { path }, { signal });
    paint(canvas, image);
    size = result;
    photograph.hidden = false;
    draw();
    photograph.scrollIntoView({ block: "nearest" });
  }

  function show(value) {
    if (!isDragging) box = Array.isArray(value) ? value : undefined;
    if (subject.keys.photo !== path) {
      path = subject.keys.photo;
      // Why it cannot be read is said when the scene is made.
      loading.run(load, () => (photograph.hidden = true));
    }
    draw();
  }

  return { beside: note, below: photograph, show };
}
