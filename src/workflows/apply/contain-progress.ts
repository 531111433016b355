import type { ApplyResult } from "../../model/apply-result.js";
import { type Diagnostic, errorOf } from "../../model/diagnostic.js";
import type { Progress, WriteOptions } from "../options.js";

/** An `onProgress` that throws among the writes must not cost its caller the result, or the journal its end. */
export async function containProgress(
  options: WriteOptions,
  write: (options: WriteOptions) => Promise<ApplyResult>,
): Promise<ApplyResult> {
  let stopped: Diagnostic | undefined;
  const controller = new AbortController();
  const stop = (): void => controller.abort();
  const onProgress = (progress: Progress): void => {
    try {
      options.onProgress?.(progress);
    } catch (error) {
      stopped ??= errorOf("interrupted", `The run was stopped, because onProgress threw ${String(error)}`);
      stop();
    }
  };
  if (options.signal?.aborted) stop();
  options.signal?.addEventListener("abort", stop);
  try {
    const result = await write({ ...options, signal: controller.signal, onProgress });
    return stopped && result.stopped?.code === "interrupted" ? { ...result, stopped } : result;
  } finally {
    options.signal?.removeEventListener("abort", stop);
  }
}
