// What is said about the patient and the work: findings, warnings, progress, and why a case gives no scene.

import { byId, element } from "./dom.js";
import { tell } from "./notices.js";

export function showProgress({ text, done, stage = "" }) {
  byId("status").replaceChildren(text, element("span", {}, stage));
  Object.assign(byId("progress"), { hidden: done === undefined, value: done ?? 0 });
}

export function showFindings(scene) {
  const { findings = [], warnings = [] } = scene ?? {};
  const hasOthers = new Set(findings.map((finding) => finding.organ)).size > 1;
  const item = ({ organ, text }) => element("li", {}, hasOthers ? `${organ}: ${text}` : text);
  byId("findings").replaceChildren(...findings.map(item));
  const button = byId("warnings");
  button.hidden = warnings.length === 0;
  button.textContent = warnings.length === 1 ? "1 warning" : `${warnings.length} warnings`;
  button.onclick = () => tell(warnings.join("\n"), { stays: true });
}

/** The message of a `problem` is repeated over the stage, unless it already `isBesideControl`. */
export function showProblem(problem, isBesideControl, canUndo) {
  const banner = byId("problem");
  banner.hidden = !problem;
  banner.firstChild.textContent = isBesideControl ? "That change is not possible. The last good picture stays." : problem?.message;
  banner.lastChild.hidden = !canUndo;
}
