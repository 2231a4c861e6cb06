// One table of the case, as its controls see it: what it says, what the seed has made of that, and its edits.

import { at, originOf, tablesOf } from "./document.js";
import { isUseful } from "./schema.js";

export class Subject {
  #studio;
  #initial;

  /** The table at `path`. One that the case does not have yet is added with the keys `initial`. */
  constructor(studio, path, initial = null) {
    this.#studio = studio;
    this.#initial = initial;
    this.path = path;
    this.table = studio.schema;
    for (const key of path.filter((step) => typeof step === "string")) {
      this.field = this.table.fields.find((field) => field.key === key);
      this.table = this.field.table;
    }
  }

  /** The tissue of this `name`, whether or not the case has changed it yet. */
  static ofTissue(studio, name) {
    const own = tablesOf(studio.case.keys.tissue);
    const place = own.findIndex((tissue) => tissue.name === name);
    return place < 0 ? new Subject(studio, ["tissue", own.length], { name, like: name }) : new Subject(studio, ["tissue", place]);
  }

  get id() {
    return originOf(this.isInCase ? this.path : [...this.path, this.#initial?.name]);
  }

  get isInCase() {
    return !this.isEntry || at(this.#studio.case.keys, this.path) !== undefined;
  }

  /** Whether there is anything to show of it. An entry goes when it is removed. */
  get exists() {
    return this.isInCase || this.#initial !== null;
  }

  /** Whether it is one of a list. */
  get isEntry() {
    return typeof this.path.at(-1) === "number";
  }

  get keys() {
    return Object(at(this.#studio.case.keys, this.path) ?? this.#initial);
  }

  /** The organ that it is or belongs to, as the viewer has it. */
  get organ() {
    const { case: document, organs } = this.#studio;
    return this.path[0] === "organ" ? organs.named(at(document.keys, this.path.slice(0, 2))?.name) : undefined;
  }

  /** For an entry of lesions, those that this patient has of it, if that is known. */
  get lesions() {
    const [, organ, , entry] = this.path;
    const { drawn, lesionEntries } = this.#studio.case;
    return drawn.organ?.[organ] && (drawn.organ[organ].pathology ?? []).filter((_, place) => lesionEntries[organ][place] === entry);
  }

  /** The values that this patient has, also of keys that are left out. */
  get drawn() {
    const { case: document, organs, generation } = this.#studio;
    const drawn = this.field?.key === "pathology" ? this.lesions?.[0] : at(document.drawn, this.path);
    const material = ({ colour, young, poisson, density } = {}) => ({ colour, young, poisson, density });
    const implied = {
      organ: () => material(this.organ?.regions[0]),
      tissue: () => material(organs.tissues.get(this.keys.name)),
      measurements: () => this.organ?.measurements,
      scope: () => generation.scene?.scope,
    }[this.field?.key];
    return { ...implied?.(), ...drawn, ...(drawn?.custom_tissue && { tissue: drawn.custom_tissue }) };
  }

  child(...steps) {
    return new Subject(this.#studio, [...this.path, ...steps]);
  }

  /** Whether `field` is set, or would have a use. */
  offers(field) {
    return field.key in this.keys || isUseful(field, { ...this.drawn, ...this.keys });
  }

  /** The names that a `field` can hold, beside those that the schema lists. */
  names(field) {
    const { case: document, builtInTissues } = this.#studio;
    const own = (key) => tablesOf(document.keys[key]).map((table) => table.name);
    const organs = () => (this.path[0] === "organ" ? own("organ").slice(0, this.path[1]) : own("organ"));
    const names = {
      organs,
      tissues: () => [...own("tissue"), ...builtInTissues],
      kinds: () => own("lesion"),
      sites: () => this.organ?.sites ?? [],
    }[field.holds];
    return names?.() ?? [];
  }

  /** Gives `key` its value, or with `null` removes it. Keys that lose their use by that go too. */
  set(key, value) {
    const plan = (keys) => {
      const edits = [{ path: [...this.path, key], value }];
      if (!this.isInCase) return this.#initial ? [{ path: this.path, value: this.#initial }, ...edits] : [];
      // An inner table that is left empty would still ask for something.
      const isEmptied = value === null && Object.keys(this.keys).every((other) => other === key);
      if (isEmptied && !this.isEntry && this.path.length > 1) return [{ path: this.path, value }];
      if (this.field?.key === "organ" && key === "name") edits.push(...mentions(keys, this.keys.name, value));
      return [...edits, ...this.#leftOver(key, value).map((other) => ({ path: [...this.path, other], value: null }))];
    };
    return this.#studio.case.edit(plan, originOf([...this.path, key]));
  }

  remove() {
    const others = (keys) => (this.field.key === "organ" ? mentions(keys, this.keys.name, null) : []);
    return this.#studio.case.edit((keys) => [...others(keys), { path: this.path, value: null }]);
  }

  #leftOver(key, value) {
    const before = { ...this.drawn, ...this.keys };
    const after = { ...before, [key]: value };
    const losesUse = (field) => field.key in this.keys && isUseful(field, before) && !isUseful(field, after);
    const keys = (this.table?.fields ?? []).filter(losesUse).map((field) => field.key);
    // A crop is of one photograph.
    return key === "photo" ? [...keys, "crop"] : keys;
  }
}

/** The edits by which other tables follow an organ from its `name` to `newName`, or let go of it. */
function mentions(keys, name, newName) {
  const follow = (list, key) =>
    tablesOf(keys[list]).flatMap((table, place) => {
      if (!Array.isArray(table[key]) || !table[key].includes(name)) return [];
      if (list === "attachment" && newName === null) return [{ path: [list, place], value: null }];
      const names = table[key].flatMap((other) => (other === name ? (newName ?? []) : other));
      return [{ path: [list, place, key], value: names.length > 0 ? names : null }];
    });
  // The last goes first, so that the others keep their places.
  return [...follow("organ", "beside"), ...follow("attachment", "between").reverse()];
}
