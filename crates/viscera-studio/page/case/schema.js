// The JSON Schema of case files, read as the fields of a form. Nothing here knows any key.

import { inWords } from "../dom.js";

/**
 * The table that a `schema` describes. Each of its fields has a `key`, a `title`, its annotations, and a
 * `shape`: table, tables, map, choice, number, flag, colour, vector, list, text, or what the key `holds`.
 */
export function readSchema(schema) {
  /** The schemas of which a value has to match one, with every reference followed. */
  function alternatives(node) {
    if (node.$ref) return alternatives(schema.definitions[node.$ref.split("/").at(-1)]);
    const nested = node.anyOf ?? node.oneOf ?? node.allOf;
    return nested ? nested.flatMap(alternatives) : [node];
  }

  function table(node) {
    const fields = new Map(Object.entries(node.properties).map(([key, it]) => [key, field(key, it)]));
    const sections = node["x-sections"] ?? [{ title: "", keys: [] }];
    const listed = sections.flatMap((section) => section.keys);
    const unlisted = [...fields.keys()].filter((key) => !listed.includes(key));
    for (const key of node.required ?? []) fields.get(key).isRequired = true;
    const withFields = ({ title, keys }, place) => ({
      title,
      fields: [...keys, ...(place === 0 ? unlisted : [])].map((key) => fields.get(key)).filter((it) => it?.shape),
    });
    const filled = sections.map(withFields);
    return { sections: filled, fields: filled.flatMap((it) => it.fields) };
  }

  function field(key, node) {
    return {
      key,
      title: node.title ?? inWords(key),
      description: node.description ?? "",
      usual: node.default,
      unit: node["x-unit"],
      plausible: node["x-plausible"],
      step: node["x-step"],
      holds: node["x-holds"],
      needs: node["x-needs"],
      labels: node["x-labels"],
      ...("const" in node ? {} : shape(node)),
    };
  }

  function shape(node) {
    const all = alternatives(node);
    const ofType = (type) => all.find((it) => [it.type ?? typeOf(it.default)].flat().includes(type));
    const [object, array, holds] = [ofType("object"), ofType("array"), node["x-holds"]];
    const items = alternatives(array?.items ?? {});
    const options = [...all.flatMap((it) => it.enum ?? it.const ?? []), ...(node.examples ?? [])];

    if (["photograph", "file", "crop"].includes(holds)) return { shape: holds };
    if (object?.properties) return { shape: "table", table: table(object) };
    if (object) return { shape: "map" };
    if (items[0].properties) return { shape: "tables", table: table(items[0]), most: array.maxItems };
    if (options.length > 0 || holds) {
      const isList = all.length === 1 && Boolean(array);
      return { shape: "choice", options, isList, mayDraw: !isList && Boolean(array) && !items[0].format };
    }
    if (ofType("integer")) return { shape: "number", step: 1 };
    if (ofType("number")) return { shape: "number", mayDraw: Boolean(array) };
    if (ofType("boolean") && ofType("null")) return { shape: "choice", options: [true, false] };
    if (ofType("boolean")) return { shape: "flag" };
    if (node.pattern?.startsWith("^#")) return { shape: "colour" };
    if (array && items[0].type === "number") return { shape: "vector", length: array.maxItems };
    if (array) return { shape: "list", isOfNames: items.every((it) => it.type === "string") };
    return { shape: "text" };
  }

  return table(schema);
}

const typeOf = (value) => (Array.isArray(value) ? "array" : typeof value);

/** Whether a `field` has a use in a table with these `keys`. */
export function isUseful(field, keys) {
  const holds = (condition) => {
    const [, not, key, value] = condition.match(/^(!?)(\w+)(?:=(.*))?$/);
    const values = [keys[key] ?? []].flat().map(String);
    return Boolean(not) !== (value === undefined ? values.length > 0 : values.includes(value));
  };
  return field.needs?.some(holds) ?? true;
}
