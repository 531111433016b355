import type { DimensionEntry, GrantEntry, Reference } from "../manifest/manifest.js";
import { entryOf } from "../model/collections.js";
import { type DesiredDimension, type DesiredHolder, type Grant, withoutRevoked } from "../model/desired-state.js";
import {
  HOLDER_KINDS,
  type Holder,
  type HolderId,
  type HolderKey,
  type HolderKind,
  holderKey,
} from "../model/holder.js";
import { LIMITS } from "../model/limits.js";
import { byPlainName, type Named } from "../model/named.js";
import { ignoredUnder, managementUnder, managingToo } from "../model/ownership.js";
import { lineOf } from "../model/place.js";
import type { Problems } from "../model/problems.js";
import { figure } from "../model/words.js";
import { checkGrants, type HolderFault, reportIgnored, whoOn } from "./check-grants.js";
import { written } from "./lock-messages.js";
import type { Doubt, Meaning, Names, ValueDoubts } from "./names.js";
import { type IgnoredName, type Parts, resolveOwnership } from "./resolve-ownership.js";
import { Revoked } from "./revoked.js";

export interface Resolving {
  names: Names;
  now: number;
  problems: Problems;
  /** The ids of the dimensions to keep. */
  only?: ReadonlySet<number> | undefined;
}

/** A grant that one holder may not simply be given. */
export interface DoubtfulGrant {
  grant: Grant;
  /** About its holder or its dimension. */
  doubt: Doubt | undefined;
  values: ValueDoubts | undefined;
}

export interface UnknownHolder {
  kind: HolderKind;
  reference: Reference;
  /** One for each place that names it. */
  doubts: Doubt[];
  grants: DoubtfulGrant[];
}

interface ResolvedHolder extends DesiredHolder, Holder {
  namedAt: Reference[];
}

/** A dimension as the manifests mean it, with what is in doubt. `withhold` works out what follows from that. */
export interface ResolvedDimension extends DesiredDimension {
  holders: Map<HolderKey, ResolvedHolder>;
  gone: { values: Map<number, string>; holders: Map<HolderKey, string> };
  /** Newcomers to a name are here too, though its grants are not theirs. */
  doubtful: Map<HolderKey, { holder: Holder; grants: DoubtfulGrant[] }>;
  unknown: Map<string, UnknownHolder>;
  ignored: IgnoredName[];
  /** Every name that is in doubt. */
  doubts: Set<Doubt>;
  /** The dimension is renamed, and these have its name. */
  displaced: { doubt: Doubt; by: Named[] } | undefined;
  faults: HolderFault[];
  /** The grants to the holders under `revoked`, before anything was taken out of them. */
  asWritten: Map<HolderKey, Grant[]>;
  /** Its grants, `manage` or `ignore` contradict each other. */
  conflicts: boolean;
}

/** Manifests to desired state. It is of no use once an error has been reported. */
export function resolve(entries: readonly DimensionEntry[], context: Resolving): ResolvedDimension[] {
  const count = rowCounter(context.problems);
  if (!entries.every(({ grants }) => grants.every((grant) => count(grant, Math.max(1, grant.values.length)))))
    return [];
  const found = new Map<number, { dimension: Named; parts: Parts }>();
  const meanings = new Map(entries.map((entry) => [entry, context.names.find("dimension", entry.reference)]));
  for (const [entry, { named: dimension }] of meanings) {
    if (!dimension || (context.only && !context.only.has(dimension.id))) continue;
    const known = found.get(dimension.id);
    if (known) known.parts.push(entry);
    else found.set(dimension.id, { dimension, parts: [entry] });
  }
  const resolved = [...found.values()]
    .sort((a, b) => byPlainName(a.dimension, b.dimension))
    .map(({ dimension, parts }) => resolveDimension(dimension, parts, { ...context, meanings, count }));
  // Patterns can take the count past the limit too. What comes after this writes every row out.
  return context.problems.hasError("limit-exceeded") ? [] : resolved;
}

/** Adds a grant's rows to the count. False, with one report, once that is past the limit. */
type RowCounter = (grant: GrantEntry, values: number) => boolean;

function rowCounter(problems: Problems): RowCounter {
  let rows = 0;
  return ({ holders, place }, values) => {
    if (rows > LIMITS.rows) return false;
    rows += Math.max(1, holders.group.length + holders.user.length) * values;
    if (rows <= LIMITS.rows) return true;
    const message = `With this grant the manifests expand past the limit of ${figure(LIMITS.rows)} rows`;
    problems.error("limit-exceeded", place, message, "Grant to groups, or use scope: all for very long lists.");
    return false;
  };
}

interface Context extends Resolving {
  meanings: ReadonlyMap<DimensionEntry, Meaning>;
  count: RowCounter;
}

type DimensionSoFar = Omit<ResolvedDimension, "ownership" | "conflicts" | "faults" | "revoked"> & {
  left: HolderId[];
  revoked: Revoked;
};

function resolveDimension(dimension: Named, parts: Parts, context: Context): ResolvedDimension {
  const { names, problems, meanings, now } = context;
  const revoked = new Revoked(
    dimension,
    parts.flatMap((part) => part.revoked),
    names,
    now,
  );
  const soFar: DimensionSoFar = {
    dimension,
    place: parts[0].reference,
    listedAt: parts.map(({ reference }) => reference),
    holders: new Map(),
    upcoming: [],
    revoked,
    asWritten: new Map(),
    withheld: [],
    waiting: [],
    gone: { values: new Map(), holders: new Map() },
    doubtful: new Map(),
    unknown: new Map(),
    ignored: [],
    doubts: new Set(),
    displaced: undefined,
    left: [],
  };
  for (const part of parts) {
    const { doubt, newcomers } = meanings.get(part) ?? {};
    if (doubt) soFar.doubts.add(doubt);
    if (doubt && newcomers?.length) soFar.displaced = { doubt, by: newcomers };
    for (const entry of part.grants) addGrant(soFar, entry, doubt, context);
  }

  for (const { kind, reference } of revoked.unexplained()) names.find(kind, reference, dimension);

  const errors = problems.errors;
  const { left: gone, ...rest } = soFar;
  const resolved = { ...rest, revoked: revoked.byHolder };
  const { holders, ignored, doubtful } = resolved;
  // Under `manage: listed`, naming a holder here is what lets a run take its access away.
  for (const [key, holder] of revoked.holders) entryOf(holders, key, () => ({ grants: [], namedAt: [], ...holder }));
  const written = resolveOwnership(dimension, parts, { holders, gone, ignored }, names, problems);
  for (const { doubt } of ignored) resolved.doubts.add(doubt);
  // A rename can bring a holder under a pattern of `ignore`. That must not stop a run, or keep an expired grant alive.
  const isIgnored = ignoredUnder(written);
  const expiring: HolderId[] = [];
  for (const [key, { holder, grants }] of doubtful) {
    const renamed = new Set(grants.flatMap(({ grant, doubt }) => (doubt ? grant : [])));
    const own = holders.get(key)?.grants;
    if (!isIgnored(holder) || !own?.every((grant) => renamed.has(grant))) continue;
    if (own.some(({ expired }) => expired)) expiring.push(holder);
    else holders.delete(key);
  }
  const ownership = managingToo(written, expiring);
  const management = managementUnder(ownership);
  for (const [key, holder] of holders) {
    if (management(holder) !== "ignored") continue;
    reportIgnored(holder, dimension, problems);
    const [entry] = revoked.byHolder.get(key) ?? [];
    if (entry)
      problems.error(
        "ignored-holder",
        entry.place,
        `"ignore" covers ${whoOn(holder, dimension)}, so nothing would be revoked`,
        'Take the holder out of "revoked", or out of "ignore".',
      );
    holders.delete(key);
  }
  const unresolved = Array.from(revoked.unresolved, ([holder, place]) => ({
    holder,
    place,
    reason: 'a value under "revoked" is unknown',
  }));
  const faults = [...unresolved, ...checkGrants(resolved, holders.values(), problems)];
  return { ...resolved, ownership, faults, conflicts: problems.errors > errors };
}

function addGrant(
  soFar: DimensionSoFar,
  entry: GrantEntry,
  listing: Doubt | undefined,
  { names, now, count }: Context,
): void {
  const { scope, edit, place, reason, expires } = entry;
  const { values, patterns, doubts } = names.valuesOf(soFar.dimension, entry);
  const shared: Grant = { scope, edit, values, place, reason, expires, expired: expires !== null && expires <= now };
  if (patterns) {
    shared.patterns = patterns;
    count(entry, patterns.size);
  }
  const starts = entry.starts ?? now;
  // A row can start after its table's expiry, and then never counts.
  const isUpcoming = starts > now && !shared.expired;
  for (const [id, name] of doubts?.gone ?? []) soFar.gone.values.set(id, name);
  for (const doubt of doubts?.names ?? []) soFar.doubts.add(doubt);
  for (const kind of HOLDER_KINDS) {
    for (const reference of entry.holders[kind]) {
      if (soFar.revoked.cancels(kind, reference)) continue;
      const meaning = names.find(kind, reference, soFar.dimension, entry.waits);
      if (meaning.waits && !shared.expired && !isUpcoming)
        soFar.waiting.push({
          dimension: soFar.dimension,
          kind,
          name: written(reference),
          file: place.source.file,
          line: lineOf(place),
        });
      const holder = meaning.named && { kind, ...meaning.named };
      const revocations =
        holder && soFar.revoked.byHolder.size > 0 ? soFar.revoked.byHolder.get(holderKey(holder)) : undefined;
      // A copy, since the same grant may also name that holder by its present name.
      const grant = withoutRevoked(meaning.doubt ? { ...shared } : shared, revocations);
      if (holder && revocations) entryOf(soFar.asWritten, holderKey(holder), () => []).push(shared);
      if (!grant) continue;
      if (isUpcoming) {
        if (holder && starts < (expires ?? Infinity)) soFar.upcoming.push({ holder, grant, starts });
        if (meaning.doubt) soFar.doubts.add(meaning.doubt);
        continue;
      }
      if (holder) addHolder(soFar, holder, grant, reference);
      const doubt = meaning.doubt ?? listing;
      if (doubt || doubts) noteDoubt(soFar, kind, reference, meaning, { grant, doubt, values: doubts });
      if (meaning.gone === undefined) continue;
      const key = holderKey({ kind, id: meaning.gone });
      if (!soFar.gone.holders.has(key)) soFar.left.push({ kind, id: meaning.gone });
      soFar.gone.holders.set(key, written(reference));
    }
  }
}

function addHolder({ holders }: DimensionSoFar, holder: Holder, grant: Grant, reference: Reference): void {
  const key = holderKey(holder);
  const known = holders.get(key);
  // An array that is pushed to takes room for 17, and most holders have one grant.
  if (!known) holders.set(key, { grants: [grant], namedAt: [reference], ...holder });
  else if (known.grants.at(-1) !== grant) {
    known.grants.push(grant);
    known.namedAt.push(reference);
  }
}

function noteDoubt(
  soFar: DimensionSoFar,
  kind: HolderKind,
  reference: Reference,
  meaning: Meaning,
  grant: DoubtfulGrant,
): void {
  const { named, doubt, newcomers = [] } = meaning;
  if (doubt) soFar.doubts.add(doubt);
  for (const each of named ? [named, ...newcomers] : newcomers) {
    const holder = { kind, ...each };
    entryOf(soFar.doubtful, holderKey(holder), () => ({ holder, grants: [] })).grants.push(grant);
  }
  if (doubt?.cause !== "skipped") return;
  const unknown = entryOf(soFar.unknown, doubt.reason, () => ({ kind, reference, doubts: [], grants: [] }));
  unknown.doubts.push(doubt);
  unknown.grants.push(grant);
}
