// Adding an organ, a lesion or any other entry to a list of the case.

import { openMenu } from "../dom.js";
import { at, originOf, tablesOf } from "./document.js";
import { Subject } from "./subject.js";

/** The FIGO type of a myoma that is placed on the outside of a hollow organ. */
const SUBSEROSAL = 6;

/** Adds an entry to the list that is the `field` of `parent`. Where there are several sorts, it asks at `anchor`. */
export function addEntry(studio, parent, field, anchor) {
  const path = [...parent.path, field.key];
  const add = (entry) => append(studio, path, entry);
  const name = (wanted) => freeName(wanted, tablesOf(at(studio.case.keys, path)));
  const options = (key) => field.table.fields.find((it) => it.key === key).options;
  const firstOrgan = tablesOf(studio.case.keys.organ)[0]?.name;
  switch (field.key) {
    case "organ":
      return openMenu(anchor, options("model"), (model) => add({ name: name(model), model }));
    case "pathology":
      return openMenu(anchor, kindsOfLesion(studio), (kind) => add({ kind }));
    case "layer":
    case "end":
      return add({ tissue: field.key === "end" ? "tendon" : "mucosa", share: 0.15 });
    case "attachment":
      return add({ name: name("attachment"), between: [firstOrgan] });
    default:
      return add({ name: name(`new_${field.key}`) });
  }
}

export function kindsOfLesion(studio) {
  const lesion = new Subject(studio, ["organ", 0, "pathology", 0]);
  const kind = lesion.table.fields.find((field) => field.key === "kind");
  return [...new Set([...kind.options, ...lesion.names(kind)])];
}

/** Adds a lesion of this `kind` where a ray has `hit` an organ. */
export function placeLesion(studio, kind, hit) {
  const { organ, region, point } = hit;
  const entry = { kind, point: point.map((coordinate) => Number(coordinate.toFixed(1))) };
  const isOutside = organ.regions.some((it) => it.isLining) && !region.isLining && region.pathology === null;
  if (kind === "myoma" && isOutside && !hit.isWithin) entry.type = SUBSEROSAL;
  return append(studio, ["organ", placeOf(studio, organ), "pathology"], entry, "point");
}

/** The entry of the lesion that a ray has hit, or else its organ. */
export function subjectAt(studio, { organ, region }) {
  const place = placeOf(studio, organ);
  const entry = studio.case.lesionEntries[place]?.[region.pathology];
  return new Subject(studio, entry === undefined ? ["organ", place] : ["organ", place, "pathology", entry]);
}

const placeOf = (studio, organ) => tablesOf(studio.case.keys.organ).findIndex((it) => it.name === organ.name);

/** Adds `entry` to the `list` and selects it. If it is refused, the message is to stand beside `key`. */
async function append(studio, list, entry, key = "") {
  await studio.case.settled();
  const path = [...list, tablesOf(at(studio.case.keys, list)).length];
  await studio.case.edit(() => [{ path, value: entry }], originOf([...path, key]));
  studio.select(new Subject(studio, path));
}

function freeName(wanted, tables) {
  for (let number = 1; ; number++) {
    const name = number === 1 ? wanted : `${wanted}_${number}`;
    if (!tables.some((table) => table.name === name)) return name;
  }
}
