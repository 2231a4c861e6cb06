// Calls to the studio's server. Its answer is a stream of messages: a line of JSON each, with `bytes` after it.

const NEWLINE = 10;
const GONE = "The studio does not answer. Start it again; the Text view still has your case.";

/**
 * The result of a call. Messages before it go to `onMessage`, `file` is sent after the arguments,
 * and `signal` cancels the work.
 */
export async function call(name, args = {}, { signal, onMessage, file } = {}) {
  const body = file ? new Blob([JSON.stringify(args), "\n", file]) : JSON.stringify(args);
  const response = await fetch(`calls/${name}`, { method: "POST", body, signal }).catch((error) => {
    throw signal?.aborted ? error : new Error(GONE);
  });
  if (!response.ok) throw new Error(await response.text());

  const stream = new ByteStream(response.body);
  for (;;) {
    const message = JSON.parse(await stream.line());
    if (message.bytes) message.bytes = await stream.take(message.bytes);
    signal?.throwIfAborted();
    if ("error" in message) throw new Error(message.error);
    if ("result" in message) return message.result;
    onMessage?.(message);
  }
}

/** The result of a call, and the image that it sends. */
export async function callForImage(name, args, { signal, onProgress } = {}) {
  let image;
  const onMessage = ({ image: size, bytes, progress }) => {
    if (size) image = new ImageData(new Uint8ClampedArray(bytes.buffer), ...size);
    if (progress) onProgress?.(progress);
  };
  const result = await call(name, args, { signal, onMessage });
  return { image, result };
}

/** Waits, unless `signal` cancels. */
export function pause(milliseconds, signal) {
  return new Promise((resolve, reject) => {
    setTimeout(() => (signal.aborted ? reject(signal.reason) : resolve()), milliseconds);
  });
}

/** Runs one piece of work at a time: a newer one cancels the older. */
export class Newest {
  #running = new AbortController();

  cancel() {
    this.#running.abort();
  }

  /** Calls `work` with its signal. An error goes to `onError`, unless the work was cancelled. */
  async run(work, onError) {
    this.cancel();
    const { signal } = (this.#running = new AbortController());
    try {
      await work(signal);
    } catch (error) {
      if (!signal.aborted) onError(error);
    }
  }
}

class ByteStream {
  #reader;
  #chunk = new Uint8Array();

  constructor(body) {
    this.#reader = body.getReader();
  }

  async line() {
    const decoder = new TextDecoder();
    let text = "";
    for (;;) {
      await this.#fill();
      const end = this.#chunk.indexOf(NEWLINE);
      text += decoder.decode(this.#split(end < 0 ? Infinity : end + 1), { stream: true });
      if (end >= 0) return text;
    }
  }

  async take(count) {
    const bytes = new Uint8Array(count);
    for (let filled = 0; filled < count; ) {
      await this.#fill();
      const piece = this.#split(count - filled);
      bytes.set(piece, filled);
      filled += piece.length;
    }
    return bytes;
  }

  async #fill() {
    if (this.#chunk.length > 0) return;
    const { value, done } = await this.#reader.read();
    if (done) throw new Error("The studio stopped in the middle of its work; see its terminal.");
    this.#chunk = value;
  }

  #split(count) {
    const piece = this.#chunk.subarray(0, count);
    this.#chunk = this.#chunk.subarray(count);
    return piece;
  }
}
