import { figure } from "../model/words.js";
import { tell } from "./terminal.js";

const REDRAW_MS = 100;
/** In a log, a line now and then shows that a long run is alive. */
const LOG_MS = 10_000;

/** A line on stderr that counts calls. */
export class ProgressBar {
  readonly #live: boolean;
  #last: number;
  #shown = false;

  /** Between log lines there is no line to redraw. */
  constructor(logging: boolean) {
    this.#live = process.stderr.isTTY && process.env.TERM !== "dumb" && !logging;
    this.#last = this.#live ? Number.NEGATIVE_INFINITY : performance.now();
  }

  update(done: number, total: number): void {
    const now = performance.now();
    if (now - this.#last < (this.#live ? REDRAW_MS : LOG_MS)) return;
    this.#last = now;
    const count = `${figure(done)}/${figure(total)} calls`;
    if (!this.#live) tell(`${count}\n`);
    const cells = Math.min(30, this.#room - 2 * figure(total).length - 10);
    const filled = Math.floor((cells * done) / total);
    this.show(cells < 5 ? count : `[${"#".repeat(filled)}${"-".repeat(cells - filled)}] ${count}`);
  }

  show(text: string): void {
    if (!this.#live) return;
    tell(`\r${text.slice(0, this.#room)}\x1b[K`);
    this.#shown = true;
  }

  clear(): void {
    if (this.#shown) tell("\r\x1b[K");
    this.#shown = false;
  }

  /** A line that reaches the last column wraps, and could not be redrawn. */
  get #room(): number {
    return (process.stderr.columns || 80) - 1;
  }
}
