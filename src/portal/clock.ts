/** The Date header counts whole seconds, and takes a moment to arrive. */
const NOISE_MS = 2000;

/** The portal's clock, as the Date headers of its replies show it. Until there is one, it is this machine's. */
export class PortalClock {
  #aheadMs = 0;

  now(): number {
    return Date.now() + this.#aheadMs;
  }

  /** `tookMs` is how long ago the request left: the reply was dated at some moment since. */
  observe(date: string | string[] | undefined, tookMs: number): void {
    const aheadMs = Date.parse(String(date)) - Date.now();
    if (!Number.isNaN(aheadMs)) this.#aheadMs = aheadMs > NOISE_MS || aheadMs < -NOISE_MS - tookMs ? aheadMs : 0;
  }
}
