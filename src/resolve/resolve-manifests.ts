import { NO_LOCK } from "../manifest/lock.js";
import type { Declarations } from "../manifest/manifest.js";
import { entryOf } from "../model/collections.js";
import { listedOnly } from "../model/directory.js";
import type { Problems } from "../model/problems.js";
import type { Snapshot } from "../model/snapshot.js";
import { checkMeaning } from "./check-meaning.js";
import { doubtOf, isDisputed } from "./lock-messages.js";
import { NameStates } from "./name-states.js";
import { type NameUse, usesOf } from "./name-uses.js";
import type { Doubt } from "./names.js";
import { type Naming, PortalNames } from "./portal-names.js";
import { warnOfRepeats } from "./repeats.js";
import { type ResolvedDimension, resolve } from "./resolve.js";
import { Targets } from "./targets.js";
import { withhold } from "./withhold.js";
import { withholdDependent } from "./withhold-dependent.js";

export interface ResolveOptions extends Omit<Naming, "placedByLock"> {
  /** The ids of the dimensions to keep. */
  only?: ReadonlySet<number> | undefined;
}

/**
 * What the manifests ask of a portal, and what is withheld of that. Unless the run is lenient, it is of no use once an
 * error has been reported. A lenient run leaves out the dimensions whose grants contradict each other.
 */
export function resolveManifests(
  manifests: Declarations,
  snapshot: Snapshot,
  options: ResolveOptions,
  problems: Problems,
): ResolvedDimension[] {
  const disputed = disputedBesideGrants(manifests, snapshot, options);
  const names = new PortalNames(snapshot, { ...options, placedByLock: placedByLock(disputed, snapshot) }, problems);
  const resolved = resolve(manifests.entries, { names, now: snapshot.time, problems, only: options.only });
  const desired = resolved.filter(({ conflicts }) => !(conflicts && options.lenient));
  checkMeaning(desired, listedOnly(snapshot.directory), snapshot.live, problems);
  warnOfRepeats(desired, problems);

  const all = desired.map((dimension) => new Targets(dimension, snapshot));
  for (const targets of all) {
    const valueName = snapshot.directory.values(targets.desired.dimension.id).named;
    withhold(targets, { valueName, expiredOnly: options.lenient ?? false });
  }
  withholdDependent(all, snapshot);
  for (const { doubt, dimension } of disputed) {
    (desired.find((each) => each.dimension.id === dimension) ?? desired[0])?.doubts.add(doubt);
  }
  for (const targets of all) reportNames(targets);
  return desired;
}

type DisputedUse = NameUse & { doubt: Doubt };

/** The names under `hierarchy` and `rules` that are renamed or taken. */
function disputedBesideGrants(
  manifests: Declarations,
  snapshot: Snapshot,
  { lock = NO_LOCK }: ResolveOptions,
): DisputedUse[] {
  if (lock.size === 0 || manifests.hierarchy.length + manifests.rules.length === 0) return [];
  const states = new NameStates(snapshot, lock);
  return usesOf({ ...manifests, entries: [] }, states, snapshot.hierarchy).names.flatMap((use) => {
    const { subject, reference, state, dimension } = use;
    const doubt = isDisputed(state) && doubtOf(subject, reference, state, states.catalog(subject, dimension));
    return doubt ? { ...use, doubt } : [];
  });
}

function placedByLock(disputed: DisputedUse[], { directory, hierarchy }: Snapshot): Map<number, Map<number, Doubt>> {
  const placed = new Map<number, Map<number, Doubt>>();
  for (const { role, state, dimension, doubt } of disputed) {
    if (role !== "hierarchy" || state.state !== "renamed") continue;
    const id = dimension ?? state.locked;
    const isDeclared = [...hierarchy.levels].some(([lower, { source, parent }]) => {
      return source === "manifest" && (lower === id || parent === id);
    });
    if (!isDeclared) continue;
    const values = dimension === null ? Array.from(directory.values(id).all(), (value) => value.id) : [state.locked];
    for (const value of values) entryOf(placed, id, () => new Map()).set(value, doubt);
  }
  return placed;
}

/** A name that the lock disputes is drift even while it holds nothing back. */
function reportNames(targets: Targets): void {
  const { doubts, withheld } = targets.desired;
  const told = new Set(withheld.map(({ reason }) => reason));
  for (const doubt of doubts) {
    if (doubt.cause === "skipped" || told.has(doubt.reason)) continue;
    told.add(doubt.reason);
    targets.report("name", null, null, doubt);
  }
}
