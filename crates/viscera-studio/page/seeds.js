// The sheet of a dozen patients that the case gives.

import { byId, element, paint } from "./dom.js";
import { complain } from "./notices.js";
import { Newest, callForImage, pause } from "./server.js";

const COUNT = 12;
/** A draft keeps one or two cores busy. A browser makes six requests at a time, and other work needs some. */
const AT_ONCE = Math.min(Math.max(navigator.hardwareConcurrency >> 1, 2), 4);
/** The case has to rest this many milliseconds before the sheet is begun again. */
const REST = 300;

export class Seeds {
  #studio;
  #work = new Newest();
  #first = 0;
  /** The keys that the cards are of, apart from the seed. */
  #keys = "";
  #cards = [];

  constructor(studio) {
    this.#studio = studio;
    byId("earlier-seeds").onclick = () => this.#turnTo(Math.max(this.#first - COUNT, 0));
    byId("later-seeds").onclick = () => this.#turnTo(this.#first + COUNT);
  }

  /** Turns to the dozen that has the case's seed. */
  open() {
    this.#turnTo(COUNT * Math.floor(this.#studio.seed / COUNT));
  }

  /** Makes the cards that are missing while the sheet is shown, and stops when it is not. */
  refresh() {
    if (this.#studio.view !== "seeds") return this.#work.cancel();
    const { keys, text } = this.#studio.case;
    const wanted = JSON.stringify([this.#first, { ...keys, seed: undefined }]);
    if (wanted !== this.#keys) {
      this.#keys = wanted;
      this.#cards = Array.from({ length: COUNT }, (_, place) => new Card(this.#studio, this.#first + place));
      byId("seeds").replaceChildren(...this.#cards.map((card) => card.node));
    }
    for (const { node, seed } of this.#cards) node.ariaCurrent = String(seed === this.#studio.seed);
    byId("earlier-seeds").disabled = this.#first === 0;

    this.#work.run(async (signal) => {
      await pause(REST, signal);
      const missing = this.#cards.filter((card) => !card.isDone).values();
      const worker = async () => {
        for (const card of missing) await card.fill(text, signal);
      };
      await Promise.all(Array.from({ length: AT_ONCE }, worker));
    }, complain);
  }

  #turnTo(first) {
    this.#first = first;
    this.refresh();
  }
}

class Card {
  isDone = false;
  #canvas = element("canvas");
  #progress = element("progress", { hidden: true });
  #caption = element("span", { className: "note" });

  constructor(studio, seed) {
    const onclick = () => studio.openSeed(seed);
    const picture = element("span", { className: "picture" }, this.#canvas, this.#progress);
    this.seed = seed;
    this.node = element("button", { className: "card", onclick }, picture, element("b", {}, String(seed)), this.#caption);
  }

  async fill(text, signal) {
    const onProgress = ({ done }) => (this.#progress.value = Math.max(this.#progress.value, done));
    Object.assign(this.#progress, { hidden: false, value: 0 });
    try {
      const { image, result } = await callForImage("thumbnail", { text, seed: this.seed }, { signal, onProgress });
      paint(this.#canvas, image);
      this.#caption.textContent = result.map((finding) => finding.text).join("; ");
    } catch (error) {
      signal.throwIfAborted();
      this.#caption.textContent = error.message;
      this.node.classList.add("failed");
    } finally {
      this.#progress.hidden = true;
    }
    this.node.title = this.#caption.textContent;
    this.isDone = true;
  }
}
