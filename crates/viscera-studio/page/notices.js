// Short messages over the stage.

import { byId } from "./dom.js";

/** Good news leaves by itself after this many milliseconds. */
const LIFETIME = 8000;

const notice = byId("notice");
let timer;

notice.querySelector("button").onclick = dismiss;

export function dismiss() {
  notice.hidden = true;
}

export function tell(text, { stays = false, isBad = false } = {}) {
  clearTimeout(timer);
  notice.firstChild.textContent = text;
  notice.classList.toggle("bad", isBad);
  notice.hidden = false;
  if (!stays) timer = setTimeout(dismiss, LIFETIME);
}

export const complain = (error) => tell(error.message, { stays: true, isBad: true });
