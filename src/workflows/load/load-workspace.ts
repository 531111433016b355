import { portalKey } from "../../manifest/lock.js";
import type { Manifests } from "../../manifest/manifest.js";
import type { Catalog } from "../../model/catalog.js";
import { diagnosticOf, failure } from "../../model/diagnostic.js";
import { dimensionsAbove } from "../../model/hierarchy.js";
import { label } from "../../model/named.js";
import { Problems } from "../../model/problems.js";
import { MalformedRows } from "../../portal/malformed-rows.js";
import { unconfirmedNotes } from "../../portal/short-list.js";
import { dimensionsOf, renamedDimension, usesUnder } from "../../resolve/dimensions-used.js";
import type { Workspace } from "../../resolve/workspace.js";
import { type CompareOptions, pathsOf } from "../options.js";
import { checkPortalKey } from "./check-portal.js";
import { expectedByManifests, type ListCheck } from "./expected.js";
import { needsHierarchy } from "./load-hierarchy.js";
import { readMemory } from "./read-files.js";
import { dimensionIds, type Renamed } from "./read-lists.js";
import { readManifests } from "./read-manifests.js";
import { resolveFiles } from "./resolve-files.js";
import type { SnapshotSource } from "./snapshot-source.js";

export interface LoadOptions extends CompareOptions {
  /** Goes on past every fault in the manifests, the lock and their names. Errors then stay in `problems`. */
  lenient?: boolean | undefined;
  /** When the rows are compared with `dimension/access`. The default is `declared`. */
  checkLists?: ListCheck | undefined;
  /** The run may edit the manifests. */
  forEdit?: boolean | undefined;
}

/** Reads the manifests while the portal's replies are on their way, and resolves the one against the other. */
export async function loadWorkspace(source: SnapshotSource, options: LoadOptions): Promise<Workspace> {
  const { checkLists = "declared" } = options;
  const keepGoing = options.keepGoing ? { skipped: new Problems() } : undefined;
  const [skipMissing, lenient] = [options.skipMissing || options.keepGoing, options.lenient || options.keepGoing];
  const [problems, malformed] = [new Problems(), new MalformedRows()];

  const memory = readMemory(pathsOf(options), source.url, problems);
  const [{ locks }, memoryErrors] = [memory, problems.errors];
  const used = (manifests: Manifests, dimensions: Catalog) =>
    dimensionsOf(manifests, source.url, dimensions, locks.lock);
  const reading = readManifests(pathsOf(options), problems, {
    portal: source.url,
    signal: options.signal,
    forEdit: options.forEdit,
    beforeLongParse: () => source.underWay(),
  });
  const needed = async (dimensions: Catalog): Promise<number[]> => used(await reading, dimensions).managed;
  const renamed: Renamed = (name, dimensions) => renamedDimension(name, source.url, dimensions, locks.lock);
  const listing = source.read({ only: options.dimensions, renamed, needed, malformed });
  // A fault in the manifests is told first, whatever the portal does meanwhile.
  listing.catch(() => {});
  const manifests = await reading;
  // Without the lock or the state, no name can be trusted, so there is nothing to keep going with.
  const lacksMemory = memoryErrors > 0 || manifests.files.length === 0;
  if (!lenient || (keepGoing && lacksMemory)) problems.throwIfErrors();
  checkPortalKey(manifests.portals, source.url);

  const listed = await listing;
  const dimensions = listed.directory.dimension;
  const chosen = options.dimensions?.length ? dimensionIds(options.dimensions, dimensions, renamed) : null;
  const { managed, others } = used(manifests, dimensions);
  const ids = managed.filter((id) => chosen?.includes(id) ?? true);
  // A malformed value further up would pass for an ancestor that is gone.
  const above = usesUnder(manifests) ? ids.flatMap((id) => dimensionsAbove(listed.hierarchy, id)) : [];
  const unreadable = checkRows(malformed, [...ids, ...others, ...above], lenient ? problems : null);
  const only = chosen || unreadable.length > 0 ? new Set(ids.filter((id) => !unreadable.includes(id))) : undefined;

  if (unreadable.length === 0) malformed.warn(problems, dimensions);

  const own = [...(only ?? ids)];
  const allowed = await source.confirm(listed, own);
  const wide = needsHierarchy(manifests) ? await source.widen(allowed) : allowed;
  const withAncestors = (id: number): number[] => [id, ...dimensionsAbove(wide.hierarchy, id)];
  const inUse = needsHierarchy(manifests) ? [...new Set([...own, ...others].flatMap(withAncestors))] : own;
  // This comes first, or a name that a short list lacks would be reported as unknown or gone.
  const names = (locks.lock.get(portalKey(source.url)) ?? []).filter((line) => line.subject !== "pattern");
  const confirmed = await source.confirmLists(wide, { names, used: inUse });
  // A lenient run only warns of rules, so a fault in one must not become its error.
  const resolving = {
    skipMissing,
    lenient,
    keepGoing,
    only,
    ruleProblems: options.lenient ? new Problems() : undefined,
  };
  const workspace = await resolveFiles(source, confirmed, { ...memory, manifests }, resolving, problems);

  if (keepGoing && problems.hasError("lookup-refused", "limit-exceeded")) problems.throwIfErrors();

  const absent = chosen?.find((id) => !ids.includes(id));
  if (absent !== undefined && manifests.unread.length === 0) {
    const message = `No manifest lists the dimension ${label(dimensions.named(absent))}`;
    throw failure("unknown-dimension", message, "Check --dimension and the paths given.");
  }
  // A malformed row leaves a dimension unread too, but does not narrow the run.
  const narrowed = listed.rowsRead !== null && (chosen !== null || malformed.dimensions.length === 0);
  await source.confirmLists(workspace.snapshot, expectedByManifests(workspace, inUse, checkLists));
  for (const message of unconfirmedNotes(workspace.snapshot.directory)) {
    problems.warn("short-list", null, message, "The revocation guard counts what they lose. Run dimsync doctor.");
  }
  return { ...workspace, narrowed, chosen };
}

/** Throws if a dimension that matters has a malformed row. Given `problems`, it reports that and returns them. */
function checkRows(malformed: MalformedRows, used: number[], problems: Problems | null): number[] {
  const unreadable = malformed.dimensions.filter((id) => used.includes(id));
  try {
    malformed.throwIfAny((id) => unreadable.includes(id));
  } catch (error) {
    if (!problems) throw error;
    const { code, message, hint = "" } = diagnosticOf(error);
    problems.error(code, null, message, hint);
  }
  return unreadable;
}
