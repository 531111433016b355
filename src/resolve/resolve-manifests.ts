import { NO_LOCK } from "../manifest/lock.js";
import type { Declarations, DimensionEntry, Manifests, Reference } from "../manifest/manifest.js";
import { mayRevoke } from "../manifest/unread-files.js";
import { entryOf } from "../model/collections.js";
import { listedOnly } from "../model/directory.js";
import { holderKey } from "../model/holder.js";
import type { Named } from "../model/named.js";
import { Problems } from "../model/problems.js";
import { knownDimensions, type Snapshot } from "../model/snapshot.js";
import { unrevocable, whoOn } from "./check-grants.js";
import { checkMeaning } from "./check-meaning.js";
import { doubtOf, isDisputed } from "./lock-messages.js";
import { spelling } from "./match-messages.js";
import { meantId, NameStates } from "./name-states.js";
import { type NameUse, usesOf } from "./name-uses.js";
import type { Doubt } from "./names.js";
import { type Naming, PortalNames } from "./portal-names.js";
import { warnOfRepeats } from "./repeats.js";
import { type ResolvedDimension, resolve } from "./resolve.js";
import { checkRevocable } from "./revoked.js";
import { Targets } from "./targets.js";
import { withhold } from "./withhold.js";
import { withholdDependent } from "./withhold-dependent.js";
import { errorDoubt, withholdForFiles, withholdForHolderFaults, withholdRevocations } from "./withhold-faults.js";
import { keepWhatOthersGrant, warnOfWhatOthersGrant } from "./withhold-others.js";

export interface ResolveOptions extends Omit<Naming, "placedByLock"> {
  /** The ids of the dimensions to keep. */
  only?: ReadonlySet<number> | undefined;
}

type Declared = Declarations & Partial<Pick<Manifests, "others" | "unread">>;

/**
 * What the manifests ask of a portal, and what is withheld of that. Unless the run is lenient, it is of no use once an
 * error has been reported. A lenient run leaves out the dimensions whose grants contradict each other, and one that keeps
 * going withholds what each error may concern.
 */
export function resolveManifests(
  manifests: Declared,
  snapshot: Snapshot,
  options: ResolveOptions,
  problems: Problems,
): ResolvedDimension[] {
  const { keepGoing, lenient = false, only } = options;
  const { directory, live, time: now } = snapshot;
  const disputed = disputedBesideGrants(manifests, snapshot, options);
  const names = new PortalNames(snapshot, { ...options, placedByLock: placedByLock(disputed, snapshot) }, problems);
  const entries = entriesOf(manifests, names, keepGoing !== undefined);
  const desired = resolve(entries, { names, now, problems, only }).filter(
    ({ conflicts }) => !conflicts || !lenient || keepGoing,
  );
  checkMeaning(desired, listedOnly(directory), live, problems);
  warnOfRepeats(desired, problems);
  const all = desired.map((dimension) => new Targets(dimension, snapshot));
  for (const targets of all) {
    keepUnrevoked(targets, problems);
    const valueName = directory.values(targets.desired.dimension.id).named;
    withhold(targets, {
      valueName,
      expiredOnly: lenient && !keepGoing,
      isKnown: (holder) => names.states.knowsAsItIs(holder),
    });
  }
  withholdForOthers(all, manifests, snapshot, options, problems);
  if (keepGoing) withholdForErrors(all, manifests, entries, names, snapshot);
  withholdDependent(all, snapshot);
  for (const { doubt, dimension } of disputed) {
    (desired.find((each) => each.dimension.id === dimension) ?? desired[0])?.doubts.add(doubt);
  }
  for (const targets of all) reportNames(targets);
  return desired;
}

/** A file with an error gives nothing to a run that keeps going. What other files revoke beats this run's grants too. */
function entriesOf({ entries, others }: Declared, names: PortalNames, soundOnly: boolean): DimensionEntry[] {
  const own = soundOnly ? entries.filter(({ halfRead }) => !halfRead) : entries;
  const revoking = [...(others?.sharing ?? []), ...(others?.separate ?? [])].filter(
    ({ revoked, halfRead }) => revoked?.length && !halfRead,
  );
  const borrowed = revoking.flatMap(({ reference, revoked = [] }) => {
    const listing = own.find((entry) => idOf(entry.reference, names) === idOf(reference, names));
    return listing ? { ...listing, grants: [], revoked } : [];
  });
  return [...own, ...borrowed];
}

function idOf(dimension: Reference, names: PortalNames): number | null {
  return meantId(names.states.of("dimension", dimension));
}

function isUnknown(dimension: Reference, names: PortalNames): boolean {
  return names.states.of("dimension", dimension).state === "unresolved";
}

/** Under `manage: listed`, a holder that only `revoked` names keeps the rest of what it has. */
function keepUnrevoked(targets: Targets, problems: Problems): void {
  const { dimension, ownership, holders, revoked, faults, asWritten, upcoming } = targets.desired;
  for (const [key, revocations] of ownership.manage === "listed" ? revoked : []) {
    const holder = holders.get(key);
    const future = upcoming.filter((each) => holderKey(each.holder) === key).length;
    if (!holder || (asWritten.get(key)?.length ?? 0) > future) continue;
    const place = checkRevocable(whoOn(holder, dimension), targets.before(holder), revocations, problems);
    if (place) faults.push(unrevocable(holder, place, revocations));
    targets.keep(holder, targets.before(holder), undefined);
  }
}

function withholdForOthers(
  all: readonly Targets[],
  manifests: Declared,
  snapshot: Snapshot,
  options: ResolveOptions,
  problems: Problems,
): void {
  const { sharing = [], separate = [], unread = [] } = manifests.others ?? {};
  const only = new Set(all.map(({ desired }) => desired.dimension.id));
  for (const others of [sharing, separate].filter(({ length }) => length > 0)) {
    // Faults in the other files are not this run's to report. Under a shared lock, they keep what they may concern.
    const keepGoing = others === sharing ? { skipped: new Problems() } : undefined;
    const quietly = { ...options, only, lenient: true, keepGoing };
    const declared = {
      entries: [...manifests.entries, ...others],
      hierarchy: manifests.hierarchy,
      rules: [],
      portals: [],
    };
    const wholes = resolveManifests(declared, snapshot, quietly, new Problems());
    const names = new PortalNames(snapshot, quietly, new Problems());
    for (const own of all) {
      const { id } = own.desired.dimension;
      const mayList = (dimension: Reference): boolean =>
        idOf(dimension, names) === id || (others === sharing && isUnknown(dimension, names));
      const listing = others.map(({ reference }) => reference).find(mayList);
      if (!listing) continue;
      const [whole] = wholes.filter(({ dimension }) => dimension.id === id).map((each) => new Targets(each, snapshot));
      if (others === sharing) keepWhatOthersGrant(own, whole, listing);
      else warnOfWhatOthersGrant(own, whole, listing, problems);
    }
  }
  // Only revocations wait here: a file that may hold a rule is read among the run's own.
  withholdForFiles(
    all,
    unread.map((file) => ({ ...file, keys: mayRevoke(file) ? "revoked" : "" })),
    dimensionsIn(snapshot),
    new NameStates(snapshot, options.lock ?? NO_LOCK),
  );
}

function withholdForErrors(
  all: readonly Targets[],
  { unread = [] }: Declared,
  entries: readonly DimensionEntry[],
  names: PortalNames,
  snapshot: Snapshot,
): void {
  withholdForFiles(all, unread, dimensionsIn(snapshot), names.states);
  // A misspelt dimension may be any of them.
  const unknown = entries.find(({ reference }) => isUnknown(reference, names))?.reference;
  for (const targets of all) {
    withholdForHolderFaults(targets);
    if (unknown) withholdRevocations(targets, errorDoubt(unknown, `the dimension ${spelling(unknown)} is unknown`));
    const parts = entries.filter(({ reference }) => idOf(reference, names) === targets.desired.dimension.id);
    const conflict = parts.find(({ manage }) => manage !== parts[0]?.manage);
    if (conflict) withholdRevocations(targets, errorDoubt(conflict.managePlace, 'the manifests disagree on "manage"'));
  }
}

function dimensionsIn(snapshot: Snapshot): Named[] {
  return knownDimensions(snapshot).map(snapshot.directory.dimension.named);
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
