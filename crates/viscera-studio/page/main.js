// Starts the studio, and connects the buttons and keys that act on the case as a whole.

import { byId } from "./dom.js";
import { complain } from "./notices.js";
import { call } from "./server.js";
import { Studio } from "./studio.js";

/** Where the tab keeps its case, so that reloading the page loses nothing. */
const KEPT = `case at ${location.pathname}`;

function connect(studio) {
  const { case: document } = studio;
  byId("undo").onclick = byId("problem").lastChild.onclick = () => document.undo();
  byId("redo").onclick = () => document.redo();
  byId("earlier-seed").onclick = () => studio.setSeed(studio.seed - 1);
  byId("later-seed").onclick = () => studio.setSeed(studio.seed + 1);
  byId("views").onchange = ({ target }) => studio.chooseView(target.value);
  byId("text").oninput = ({ target }) => document.setText(target.value, "text");
  document.addEventListener("change", () => {
    sessionStorage.setItem(KEPT, JSON.stringify({ name: document.name, text: document.text }));
  });

  addEventListener("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || !document.name) return;
    const key = event.key.toLowerCase();
    // What is being typed is undone by the browser.
    const { target } = event;
    const isTyping = target.matches("textarea, #name") || ("shown" in target.dataset && target.value !== target.dataset.shown);
    if (key === "s") studio.saving.save().catch(complain);
    else if (isTyping) return;
    else if (key === "y" || (key === "z" && event.shiftKey)) document.redo();
    else if (key === "z") document.undo();
    else return;
    event.preventDefault();
  });
}

try {
  const start = await call("start");
  const studio = new Studio(start);
  connect(studio);
  const { name, text } = JSON.parse(sessionStorage.getItem(KEPT)) ?? start;
  if (text === null) studio.opening.ask();
  else studio.case.open(name, text);
} catch (error) {
  complain(error);
}
