import type { Catalog } from "../../model/catalog.js";
import type { Check, Checkup } from "../../model/checkup.js";
import { DimsyncError, failure } from "../../model/diagnostic.js";
import type { Snapshot } from "../../model/snapshot.js";
import { checkClock, checkSettings, checkSignIn } from "../../portal/checks/connection.js";
import { checkLookups } from "../../portal/checks/lookups.js";
import {
  checkAccessLists,
  checkDeleted,
  checkFilters,
  checkRows,
  openDimensions,
} from "../../portal/checks/mappings.js";
import { failedCheck, warned } from "../../portal/checks/outcome.js";
import { MalformedRows } from "../../portal/malformed-rows.js";
import type { OpenPortal } from "../../portal/open-portal.js";
import { readLists } from "../load/read-lists.js";
import { untilAborted, withPortal } from "../load/with-portal.js";
import type { ManifestOptions, PortalOptions, WriteOptions } from "../options.js";
import { checkModel } from "./check-model.js";
import { emptyGroup, tryWrites } from "./try-writes.js";

interface DoctorOptions extends PortalOptions, ManifestOptions, WriteOptions {
  /** A group with no members and no grants, by name or as `id:60`. Without it, nothing is written. */
  tryWrites?: string | undefined;
}

type Findings = Pick<Checkup, "checks" | "journal">;

/** Tries everything that the other commands rely on. A failure is a result, not an error. */
export async function doctor(options: DoctorOptions): Promise<Checkup> {
  if (options.journal !== undefined && options.tryWrites === undefined) {
    throw failure("usage", "--journal goes with --try-writes", "Without that, doctor only reads.");
  }
  let opened = false;
  const { checks, journal } = await withPortal(options, (portal) => {
    opened = true;
    return examine(portal, options);
  }).catch((error: unknown): Findings => {
    if (opened || options.signal?.aborted) throw error;
    return { checks: [failedCheck("settings", error)], journal: null };
  });
  return { version: 1, ok: !checks.some(isFailed), checks, journal };
}

async function examine(portal: OpenPortal, options: DoctorOptions): Promise<Findings> {
  const { checks, snapshot } = await untilAborted(checkReads(portal, options), options.signal);
  if (options.tryWrites === undefined) return { checks, journal: null };
  if (!snapshot || checks.some(isFailed)) {
    const skipped = warned("writes", "not tried", "Nothing is written to a portal that cannot be read soundly.");
    return { checks: [...checks, skipped], journal: null };
  }
  const group = await untilAborted(emptyGroup(portal.reader, snapshot, options.tryWrites), options.signal);
  const writes = await tryWrites(portal, snapshot, group, options);
  return { checks: [...checks, ...writes.checks], journal: writes.journal };
}

/** Each stage needs the one before it to have passed. */
async function checkReads(
  { reader, now }: OpenPortal,
  options: DoctorOptions,
): Promise<{ checks: Check[]; snapshot?: Snapshot }> {
  const checks = [checkSettings(reader.url, options.connection), await checkSignIn(reader, options.connection)];
  if (checks.some(isFailed)) return { checks };
  checks.push(checkClock(now() - Date.now()), ...(await checkLookups(reader)), ...(await checkRows(reader)));
  if (checks.some(isFailed)) return { checks };

  const malformed = new MalformedRows();
  const needed = (listed: Catalog): Promise<number[]> => openDimensions(reader, listed);
  const snapshot = await readLists(reader, { needed, malformed }).catch((error: unknown) => {
    if (!(error instanceof DimsyncError)) throw error;
    checks.push(failedCheck(error.code === "portal-refused" ? "rights" : "lists", error));
  });
  if (!snapshot) return { checks };
  checks.push(
    await checkFilters(reader, snapshot.live),
    await checkAccessLists(reader, snapshot, malformed.dimensions),
    checkDeleted(snapshot),
    ...(await checkModel(reader, snapshot, malformed, options)),
  );
  return { checks, snapshot };
}

function isFailed({ status }: Check): boolean {
  return status === "failed";
}
