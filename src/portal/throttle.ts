import { setTimeout as sleep } from "node:timers/promises";

const LONGEST_PAUSE_MS = 120_000;
const MOST_PAUSES = 6;

/** One pause for all workers: if only the one that was turned away waited, the others would keep the portal busy. */
export class Throttle {
  #until = 0;
  /** Pauses since the portal last took a request. */
  #pauses = 0;

  get pauses(): number {
    return this.#pauses;
  }

  get paused(): boolean {
    return performance.now() < this.#until;
  }

  /** False where the portal asks for more patience than a run has. */
  pause(ms: number): boolean {
    const now = performance.now();
    if (now >= this.#until) this.#pauses++;
    if (ms > LONGEST_PAUSE_MS || this.#pauses > MOST_PAUSES) return false;
    this.#until = Math.max(this.#until, now + ms);
    return true;
  }

  accepted(): void {
    this.#pauses = 0;
  }

  async wait(signal: AbortSignal): Promise<void> {
    while (this.paused && !signal.aborted) await rest(this.#until - performance.now(), signal);
  }
}

/** Sleeps, and wakes early when the signal fires. */
export async function rest(ms: number, signal: AbortSignal): Promise<void> {
  await sleep(Math.ceil(ms), undefined, { signal }).catch(() => {});
}

/** The header is a number of seconds or a date. */
export function retryAfterMs(header: string | string[] | undefined, now: number): number | null {
  const text = String(header).trim();
  const ms = /^\d+(?:\.\d+)?$/.test(text) ? Number(text) * 1000 : Date.parse(text) - now;
  return Number.isNaN(ms) ? null : Math.max(0, ms);
}
