import { interrupted } from "../../model/diagnostic.js";
import { type OpenPortal, openPortal } from "../../portal/open-portal.js";
import type { PortalReader } from "../../portal/reader.js";
import { retryShortLists } from "../../portal/short-list.js";
import type { PortalOptions } from "../options.js";

/** Opens the portal for the length of one job. The job itself decides what an abort means. */
export async function withPortal<T>(options: PortalOptions, job: (portal: OpenPortal) => Promise<T>): Promise<T> {
  if (options.signal?.aborted) throw interrupted();
  const portal = await openPortal(options.connection);
  try {
    options.onProgress?.({ phase: "reading" });
    return await job(portal);
  } finally {
    await portal.close();
  }
}

/** For a job that only reads, and so can be dropped at any moment, or started again after a short list. */
export function withReader<T>(options: PortalOptions, job: (reader: PortalReader) => Promise<T>): Promise<T> {
  return withPortal(options, ({ reader }) =>
    untilAborted(
      retryShortLists(() => job(reader)),
      options.signal,
    ),
  );
}

export function untilAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(interrupted());
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}
