import type { Plan } from "../model/plan.js";
import type { Snapshot } from "../model/snapshot.js";
import type { Connection } from "../portal/connection.js";

export type Progress =
  | { phase: "reading" }
  /** The plan is made, and nothing has been written yet. */
  | { phase: "planned"; plan: Plan }
  | { phase: "writing"; done: number; total: number }
  | { phase: "verifying" };

export interface RunOptions {
  /** Stops the run. An apply lets its calls in flight end, and reports. */
  signal?: AbortSignal | undefined;
  onProgress?: ((progress: Progress) => void) | undefined;
}

export interface ManifestOptions extends RunOptions {
  /** Files and folders. The default is `access`. */
  paths?: readonly string[] | undefined;
}

export interface PortalOptions extends RunOptions {
  connection: Connection;
  /** Narrows the run to these dimensions, by name or as `id:53`. */
  dimensions?: readonly string[] | undefined;
}

export interface SourceOptions extends PortalOptions {
  /**
   * A saved snapshot to work from, with no network.
   * @internal
   */
  snapshot?: Snapshot | undefined;
}

export interface CompareOptions extends ManifestOptions, SourceOptions {
  /** Turns unknown users and values into warnings. */
  skipMissing?: boolean | undefined;
  /** Withholds what would stop the whole run, with whatever depends on it, and goes on with the rest. It implies `skipMissing`. */
  keepGoing?: boolean | undefined;
  /** Does not give back access that dimsync applied and someone then removed in the portal. */
  noRegrant?: boolean | undefined;
}

export interface AccessEditOptions extends ManifestOptions, SourceOptions {
  reason?: string | undefined;
  /** A date, or a span such as `2 weeks`. */
  expires?: string | undefined;
  /** Writes nothing. */
  dryRun?: boolean | undefined;
}

export interface ReviewFolderOptions {
  /** The review's folder. */
  folder: string;
}

export interface WriteOptions extends RunOptions {
  /** Asked once the plan is made, if it has calls and trips no guard. Without it, the run goes ahead. */
  confirm?: ((plan: Plan) => boolean | Promise<boolean>) | undefined;
  /** Calls in flight. The default is 8. */
  concurrency?: number | undefined;
  /** The file to append to. The default is a new one under `.dimsync/`. */
  journal?: string | undefined;
  /** For the journal. */
  commit?: string | undefined;
  /** For the journal. */
  actor?: string | undefined;
}

export function pathsOf({ paths }: ManifestOptions): readonly string[] {
  return paths?.length ? paths : ["access"];
}

export function snapshotTimeOf(snapshot: Snapshot | undefined): Pick<Plan, "snapshotTime"> {
  return snapshot ? { snapshotTime: new Date(snapshot.time).toISOString() } : {};
}
