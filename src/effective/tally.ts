/** Collects flags for seats and hands them back in order. Sorting once for each value would be too slow. */
export class Tally {
  readonly #flags: Uint8Array;
  /** One bit for each seat that has a flag. */
  readonly #marked: Int32Array;

  constructor(size: number) {
    this.#flags = new Uint8Array(size);
    this.#marked = new Int32Array((size + 31) >> 5);
  }

  mark(seats: readonly number[], flags: number): void {
    for (const seat of seats) {
      this.#flags[seat] = (this.#flags[seat] ?? 0) | flags;
      this.#marked[seat >> 5] = (this.#marked[seat >> 5] ?? 0) | (1 << seat);
    }
  }

  /** Visits everyone who was marked, and leaves the tally empty. */
  drain(visit: (seat: number, flags: number) => void): void {
    for (let word = 0; word < this.#marked.length; word++) {
      for (let bits = this.#marked[word] ?? 0; bits !== 0; bits &= bits - 1) {
        const seat = word * 32 + 31 - Math.clz32(bits & -bits);
        visit(seat, this.#flags[seat] ?? 0);
        this.#flags[seat] = 0;
      }
    }
    this.#marked.fill(0);
  }
}
