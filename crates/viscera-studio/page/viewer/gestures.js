// What the pointer and the keys do on the canvas.

import { arrowOf, followDrag } from "../dom.js";

/** A pointer that moves by fewer pixels has clicked. */
const CLICK = 4;
/** What one key turns by, in halves of the picture, and what it advances by. */
const KEY_TURN = 0.07;
const KEY_ADVANCE = 0.12;
const ADVANCE_PER_PIXEL = 0.0012;
const PIXELS_PER_LINE = 30;

/** The place in the picture on `canvas` that a pointer's `event` is at. */
export function placeOf(canvas, { clientX, clientY }) {
  const { left, top, width, height } = canvas.getBoundingClientRect();
  const half = Math.min(width, height) / 2;
  return [(clientX - left - width / 2) / half, (top + height / 2 - clientY) / half];
}

/** Calls `turn` and `pan` with a way in the picture, `advance` with an amount, and `click` with a place. */
export function listen(canvas, { turn, pan, advance, click }) {
  canvas.oncontextmenu = (event) => event.preventDefault();
  canvas.onpointerdown = (down) => {
    const half = Math.min(canvas.clientWidth, canvas.clientHeight) / 2;
    const move = down.shiftKey || down.button !== 0 ? pan : turn;
    let last = null;
    const drag = ([x, y]) => {
      if (!last && Math.hypot(x, y) < CLICK) return;
      const [lastX, lastY] = last ?? [0, 0];
      move([(x - lastX) / half, (lastY - y) / half]);
      last = [x, y];
    };
    followDrag(down, drag, (up) => !last && down.button === 0 && click(placeOf(canvas, up)));
  };
  const onWheel = (event) => {
    event.preventDefault();
    advance(-ADVANCE_PER_PIXEL * event.deltaY * (event.deltaMode === 0 ? 1 : PIXELS_PER_LINE));
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });
  canvas.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const [arrow, sign] = [arrowOf(event), { "+": 1, "=": 1, "-": -1 }[event.key]];
    // An arrow brings into the middle what lies on its side.
    if (arrow) (event.shiftKey ? pan : turn)([-KEY_TURN * arrow[0], KEY_TURN * arrow[1]]);
    else if (sign) advance(sign * KEY_ADVANCE);
    else if (event.key === "Enter" || event.key === " ") click([0, 0]);
    else return;
    event.preventDefault();
  };
}
