// One organ as a sketch, a draft and in fine detail, as far as it has come.

export const LEVELS = ["sketch", "draft", "fine"];
/** It keeps the ratio of two colours finite. */
const DARK = 0.02;

/** It also has all that the server says of it, such as its `name`, its `regions` and whether it `isBackdrop`. */
export class Organ {
  isHidden = false;
  regions = [];
  /** For each of the levels so far, its `mesh`, its `maps`, and the `colours` that were asked of those. */
  levels = [];
  /** For each colour that was asked of the last maps, the mean that it came out as. */
  #seen = new Map();

  get shown() {
    return this.levels.at(-1);
  }

  get colours() {
    return this.regions.map((region) => region.colour);
  }

  /** Whether its maps were made for the colours that it now has. */
  get isBaked() {
    return Boolean(this.shown.maps) && String(this.shown.colours) === String(this.colours);
  }

  /** What to multiply each region by. So a new colour shows at once, in the maps that were made for the last. */
  get tints() {
    const { maps, colours: baked } = this.shown;
    const look = (colour) => this.#seen.get(colour) ?? channels(colour);
    const ratio = (colour, region) => look(colour).map((value, channel) => (value + DARK) / (look(baked[region])[channel] + DARK));
    return this.colours.map(maps ? ratio : look);
  }

  /** Takes a level, and says whether it is new. The finer ones are then out of date. */
  update(level, mesh, maps) {
    const [place, { colours }] = [LEVELS.indexOf(level), this];
    if (this.levels[place]?.mesh === mesh && this.levels[place].maps === maps) return false;
    this.levels.splice(place, Infinity, { level, mesh, maps, colours });
    if (maps) this.#seen = new Map(meanColours(mesh, maps).map(([region, mean]) => [colours[region], mean]));
    return true;
  }
}

/** Red, green and blue from 0 to 1. */
export const channels = (colour) => colour.match(/\w\w/g).map((digits) => parseInt(digits, 16) / 255);

/** Each region that is seen, with the mean of its colours at the vertices. */
function meanColours(mesh, { side, bytes }) {
  const { uv, region } = mesh.attributes;
  const texel = (coordinate) => Math.min(Math.floor(side * uv.values[coordinate]), side - 1);
  const sums = new Map();
  region.values.forEach((number, vertex) => {
    const start = 4 * (texel(2 * vertex) + side * texel(2 * vertex + 1));
    const sum = sums.get(number) ?? sums.set(number, [0, 0, 0, 0]).get(number);
    for (let channel = 0; channel < 3; channel++) sum[channel] += bytes[start + channel];
    sum[3] += 255;
  });
  return [...sums].map(([number, sum]) => [number, sum.slice(0, 3).map((total) => total / sum[3])]);
}
