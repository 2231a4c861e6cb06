// One of some names, or several to draw from.

import { element, inWords } from "../dom.js";

export function choice({ subject, field, set }) {
  /** The names that are offered, those that are chosen, and the one that this patient has. */
  let [options, chosen, usual] = [[], [], undefined];

  const label = (option) => {
    if (typeof option === "boolean") return option ? "Yes" : "No";
    return field.labels?.[option] ?? (field.key === "unit" ? option : inWords(option));
  };
  const automatic = element("option", { hidden: field.isRequired });
  const select = element("select", { ariaLabel: field.title });
  select.onchange = () => set(options[select.selectedIndex - 1] ?? null);
  const chips = element("div", { className: "chips" });

  function chip(option) {
    const onclick = () => {
      chosen = chosen.includes(option) ? chosen.filter((other) => other !== option) : [...chosen, option];
      set(chosen.length > 0 ? chosen : null);
    };
    const short = typeof option === "number" ? String(option) : label(option);
    return element("button", { title: label(option), onclick }, short, element("span", { className: "note" }));
  }

  function show(value, drawn) {
    [chosen, usual] = [[value ?? []].flat(), drawn];
    const offered = [...new Set([...field.options, ...subject.names(field), ...chosen])].filter((it) => it !== null);
    if (select.length === 0 || JSON.stringify(offered) !== JSON.stringify(options)) {
      options = offered;
      select.replaceChildren(automatic, ...options.map((option) => element("option", {}, label(option))));
      chips.replaceChildren(...options.map(chip));
    }
    const isKnown = value === undefined && options.includes(drawn);
    automatic.textContent = isKnown ? `Auto: ${label(drawn).toLowerCase()}` : "Auto";
    select.selectedIndex = options.indexOf(value) + 1;
    select.hidden = field.isList || (field.mayDraw && Array.isArray(value));
    chips.hidden = !select.hidden;
    options.forEach((option, place) => {
      // A name that is repeated is drawn more often.
      const count = chosen.filter((other) => other === option).length;
      const button = chips.children[place];
      button.ariaPressed = String(count > 0);
      button.classList.toggle("drawn", option === drawn);
      button.lastChild.textContent = count > 1 ? `×${count}` : "";
    });
  }

  const toggle = () => {
    const one = options.includes(usual) ? usual : (chosen[0] ?? options[0]);
    if (one !== undefined) set(select.hidden ? one : [one]);
  };
  return { beside: select, below: chips, show, toggle };
}
