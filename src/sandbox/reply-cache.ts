import type { Rendered } from "./reply.js";

const MIN_BYTES = 16 * 1024;
const MAX_TOTAL_BYTES = 256 * 1024 * 1024;

/** Keeps long lists in serialised form, so that a benchmark measures its client. */
export class ReplyCache {
  readonly #replies = new Map<string, Rendered>();
  #bytes = 0;

  get(key: string, make: () => Rendered): Rendered {
    const known = this.#replies.get(key);
    if (known) return known;
    const reply = make();
    if (reply.bytes.length < MIN_BYTES) return reply;
    if (this.#bytes + reply.bytes.length > MAX_TOTAL_BYTES) this.clear();
    this.#replies.set(key, reply);
    this.#bytes += reply.bytes.length;
    return reply;
  }

  clear(): void {
    this.#replies.clear();
    this.#bytes = 0;
  }
}
