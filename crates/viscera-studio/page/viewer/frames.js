// When to draw, and at what size. A slow graphics card draws a moving picture with fewer pixels.

/** Frames are to follow one another within this many milliseconds. */
const SLOW_FRAME = 40;
const FAST_FRAME = 20;
/** After this long without a move the picture is at rest, and is drawn sharp. */
const REST = 200;
const LEAST_SCALE = 0.4;
/** Where it starts if there is no graphics card at all. */
const SOFTWARE_SCALE = 0.6;
/** At rest there are at least this many pixels across each of the page's, which smooths the edges. */
const SHARP_SCALE = 1.5;

export class Frames {
  #canvas;
  #draw;
  #isRequested = false;
  #restTimer;
  /** The pixels across each of the page's while the picture changes. */
  #scale;

  constructor(canvas, draw, isInSoftware) {
    this.#scale = isInSoftware ? SOFTWARE_SCALE : 1;
    this.#canvas = canvas;
    this.#draw = draw;
    new ResizeObserver(() => this.request()).observe(canvas);
  }

  /** Draws soon and quickly, and sharply once nothing more has changed, unless the picture `isPassing`. */
  request({ isMoving = false, isPassing = false } = {}) {
    const sharp = Math.max(devicePixelRatio, this.#scale < 1 ? 1 : SHARP_SCALE);
    clearTimeout(this.#restTimer);
    if (!isPassing) this.#restTimer = setTimeout(() => this.#drawAt(sharp), REST);
    if (this.#isRequested) return;
    this.#isRequested = true;
    requestAnimationFrame((start) => {
      this.#isRequested = false;
      this.#drawAt(isMoving || this.#scale < 1 ? this.#scale : sharp);
      if (isMoving) requestAnimationFrame((end) => this.#adapt(end - start));
    });
  }

  #adapt(milliseconds) {
    if (milliseconds > SLOW_FRAME) this.#scale = Math.max(0.85 * this.#scale, LEAST_SCALE);
    if (milliseconds < FAST_FRAME) this.#scale = Math.min(1.02 * this.#scale, devicePixelRatio);
  }

  #drawAt(scale) {
    const canvas = this.#canvas;
    // The size changes in steps, since each change costs a new buffer.
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((it) => Math.round((it * Math.round(5 * scale)) / 5));
    if (width === 0 || height === 0) return;
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    this.#draw();
  }
}
