import { diffSnapshots } from "../../effective/diff.js";
import { failure } from "../../model/diagnostic.js";
import type { Diff } from "../../model/diff.js";
import type { Snapshot } from "../../model/snapshot.js";
import type { Connection } from "../../portal/connection.js";
import { portalUrl } from "../../portal/portal-url.js";
import { checkOptions, checkPortalOptions } from "../check-options.js";
import { isDate, loadSnapshot, requireSamePortal } from "../load/load-snapshot.js";
import type { ManifestOptions } from "../options.js";

export interface DiffOptions extends ManifestOptions {
  /** A snapshot's file, or a date on the history branch. */
  before: string;
  /** Likewise. The default is the portal as it is now. */
  after?: string | undefined;
  /** Needed without `after`. With it, only `url` is read, to choose the portal of two dates. */
  connection?: Connection | undefined;
}

/** Who gained and lost what between two snapshots of one portal, and why. */
export async function diff(options: DiffOptions): Promise<Diff> {
  checkOptions(options);
  const { before, after, connection } = options;
  if (typeof before !== "string" || (after !== undefined && typeof after !== "string")) {
    throw failure("usage", "The options before and after must each name a snapshot's file or a date");
  }
  const [older, newer] =
    after === undefined ? await untilNow(options) : await bothSaved(before, after, connection?.url);
  return diffSnapshots(older, newer);
}

async function untilNow(options: DiffOptions): Promise<[Snapshot, Snapshot]> {
  checkPortalOptions(options);
  const { before, connection = { url: "" }, paths, signal, onProgress } = options;
  const url = portalUrl(connection.url, true);
  const older = await loadSnapshot(before, url);
  requireSamePortal(older, before, url);
  const { takeSnapshot } = await import("../load/take-snapshot.js");
  return [older, await takeSnapshot({ connection, paths, signal, onProgress, earlier: older })];
}

/** A file is read first, because it says which portal a date is meant for. */
async function bothSaved(before: string, after: string, url: string | undefined): Promise<[Snapshot, Snapshot]> {
  const [first, second] = isDate(before) ? [after, before] : [before, after];
  const one = await loadSnapshot(first, url);
  const other = await loadSnapshot(second, one.portal);
  requireSamePortal(other, second, one.portal);
  return isDate(before) ? [other, one] : [one, other];
}
