import type { Manifests } from "../../manifest/manifest.js";
import type { Catalog } from "../../model/catalog.js";
import type { DesiredState } from "../../model/desired-state.js";
import { diagnosticOf, failure } from "../../model/diagnostic.js";
import { dimensionsAbove } from "../../model/hierarchy.js";
import { label } from "../../model/named.js";
import { Problems } from "../../model/problems.js";
import type { Rule } from "../../model/rule.js";
import type { Snapshot } from "../../model/snapshot.js";
import { MalformedRows } from "../../portal/malformed-rows.js";
import { dimensionsOf, renamedDimension, usesUnder } from "../../resolve/dimensions-used.js";
import { PortalNames } from "../../resolve/portal-names.js";
import { withDeclaredHierarchy } from "../../resolve/resolve-hierarchy.js";
import { type ResolveOptions, resolveManifests } from "../../resolve/resolve-manifests.js";
import { resolveRules } from "../../resolve/resolve-rules.js";
import { type CompareOptions, pathsOf } from "../options.js";
import { checkPortalKey } from "./check-portal.js";
import { dimensionIds, type Renamed } from "./read-lists.js";
import { type Locks, readLocks } from "./read-lock.js";
import { readManifests } from "./read-manifests.js";
import type { SnapshotSource } from "./snapshot-source.js";

export interface DesiredOptions extends CompareOptions {
  /** Goes on past every fault in the manifests, the lock and their names. Errors then stay in `problems`. */
  lenient?: boolean | undefined;
}

export interface Desired {
  snapshot: Snapshot;
  desired: DesiredState;
  /** Warnings alone, unless the run is lenient. */
  problems: Problems;
  /** Only the rows of the desired dimensions were read at first. */
  narrowed: boolean;
  /** The ids of the dimensions that the run was asked to keep to. */
  chosen: number[] | null;
  manifests: Manifests;
  locks: Locks;
  names: PortalNames;
  rules: Rule[];
  /**
   * The desired state on a snapshot that knows more of the hierarchy. It throws where an `under` no longer resolves.
   */
  resolveAgain(snapshot: Snapshot): DesiredState;
}

/** Reads the manifests while the portal's replies are on their way, and resolves the one against the other. */
export async function readDesired(source: SnapshotSource, options: DesiredOptions): Promise<Desired> {
  const { skipMissing, lenient } = options;
  const [problems, malformed] = [new Problems(), new MalformedRows()];
  const stopAtErrors = (found = problems): void => (lenient ? undefined : found.throwIfErrors());
  const locks = readLocks(pathsOf(options), problems);
  const used = (manifests: Manifests, dimensions: Catalog) =>
    dimensionsOf(manifests, source.url, dimensions, locks.lock);
  const reading = readManifests(pathsOf(options), problems, options.signal, () => source.underWay());
  const needed = async (dimensions: Catalog): Promise<number[]> => used(await reading, dimensions).managed;
  const renamed: Renamed = (name, dimensions) => renamedDimension(name, source.url, dimensions, locks.lock);
  const listing = source.read({ only: options.dimensions, renamed, needed, malformed });
  // A fault in the manifests is told first, whatever the portal does meanwhile.
  listing.catch(() => {});
  const manifests = await reading;
  stopAtErrors();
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
  const terms: ResolveOptions = { lock: locks.lock, skipMissing, lenient, only };
  if (unreadable.length === 0) malformed.warn(problems, dimensions);

  let snapshot = await source.confirm(listed, [...(only ?? ids)]);
  if (manifests.hierarchy.length + manifests.rules.length > 0 || usesUnder(manifests)) {
    snapshot = await source.widen(snapshot);
    const placing = new PortalNames(snapshot, terms, problems);
    snapshot = withDeclaredHierarchy(snapshot, manifests.hierarchy, placing, problems);
    stopAtErrors();
    snapshot = await source.withPeople(snapshot, "quick", problems);
  }
  let desired = resolveManifests(manifests, snapshot, terms, problems);
  stopAtErrors();
  const resolveAgain = (known: Snapshot): DesiredState => {
    const again = new Problems();
    const resolved = resolveManifests(manifests, known, terms, again);
    stopAtErrors(again);
    return resolved;
  };
  // Without membership, a withheld change holds back those of every group.
  if (snapshot.members === "unread" && desired.some(({ withheld }) => withheld.length > 0)) {
    snapshot = await source.withPeople(snapshot, "quick", problems);
    desired = resolveAgain(snapshot);
  }

  const absent = chosen?.find((id) => !ids.includes(id));
  if (absent !== undefined && manifests.unread.length === 0) {
    const message = `No manifest lists the dimension ${label(dimensions.named(absent))}`;
    throw failure("unknown-dimension", message, "Check --dimension and the paths given.");
  }
  const names = new PortalNames(snapshot, terms, problems);
  // A lenient run only warns of rules, so a fault in one must not become its error.
  const rules = resolveRules(manifests, lenient ? new PortalNames(snapshot, terms, new Problems()) : names, snapshot);
  stopAtErrors();
  // A malformed row leaves a dimension unread too, but does not narrow the run.
  const narrowed = listed.rowsRead !== null && (chosen !== null || malformed.dimensions.length === 0);
  return { snapshot, desired, problems, narrowed, chosen, manifests, locks, names, rules, resolveAgain };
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
