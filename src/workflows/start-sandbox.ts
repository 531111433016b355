import { failure, interrupted } from "../model/diagnostic.js";
import { checkOptions } from "./check-options.js";
import type { RunOptions } from "./options.js";

export interface SandboxOptions extends Pick<RunOptions, "signal"> {
  /** The port on 127.0.0.1. The default is any free one. */
  port?: number | undefined;
  /** Loaded if it exists, else created, and kept current. Without it, the state is a made-up company in memory. */
  dataFile?: string | undefined;
  /** As on the command line, such as "ids=string". */
  switches?: readonly string[] | undefined;
  /** As on the command line, such as "deadlock,method=WRITE". */
  faults?: readonly string[] | undefined;
  latencyMs?: number | undefined;
}

export interface Sandbox {
  /** With `token`, a whole `connection`. */
  url: string;
  /** An Admin's personal token. */
  token: string;
  application: { appId: string; appKey: string; user: string };
  close(): Promise<void>;
}

/** Starts a stand-in portal, which runs until `close` or the signal. */
export async function startSandbox(options: SandboxOptions = {}): Promise<Sandbox> {
  checkOptions(options);
  const { port, dataFile, latencyMs, signal } = options;
  const { parseFault, parseSwitch, startPortal } = await import("../sandbox/start-portal.js");
  const portal = await explained(() => {
    const switches = Object.assign({}, ...(options.switches ?? []).map(parseSwitch));
    return startPortal({ port, dataFile, latencyMs, switches, faults: options.faults?.map(parseFault) });
  });
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => {
    signal?.removeEventListener("abort", closeQuietly);
    closing ??= explained(() => portal.close());
    return closing;
  };
  // Whoever calls `close` still meets its failure.
  const closeQuietly = (): Promise<void> => close().catch(() => {});
  signal?.addEventListener("abort", closeQuietly);
  if (signal?.aborted) throw await close().then(interrupted);
  const { id, key, user } = portal.application;
  return { url: portal.url, token: portal.token, application: { appId: id, appKey: key, user }, close };
}

/** The sandbox shares no code with the rest, so its errors are plain ones. */
async function explained<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw failure("usage", error instanceof Error ? error.message : String(error));
  }
}
