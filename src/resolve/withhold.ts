/**
 * What follows on one dimension from the names in doubt. A name that the lock disputes stands for a known id, which
 * keeps what it holds and gets nothing new. A skipped name may stand for any id, so whatever it could explain stays.
 */

import { type Access, hasContent, hasWideScope, isNothing, sameAccess, sumAccess, surplus } from "../model/access.js";
import { entryOf, groupBy, memoize } from "../model/collections.js";
import { desiredAccess } from "../model/desired-state.js";
import { type Holder, type HolderKind, holderKey } from "../model/holder.js";
import { label, type Named } from "../model/named.js";
import { ignoredUnder } from "../model/ownership.js";
import { firstFew, quoted } from "../model/words.js";
import { TEXT_FIELDS } from "./match.js";
import type { Doubt } from "./names.js";
import type { DoubtfulGrant, UnknownHolder } from "./resolve.js";
import { someValues, type Targets } from "./targets.js";
import { replaced } from "./withhold-dependent.js";

interface WithholdOptions {
  valueName: (id: number) => Named;
  /** The run takes only what it knows to have expired. */
  expiredOnly: boolean;
  /** Whether the lock or the applied state has a holder under its present name. */
  isKnown: (holder: Holder) => boolean;
}

export function withhold(targets: Targets, options: WithholdOptions): void {
  const { doubtful, unknown, ignored, displaced } = targets.desired;
  const unnamed = unnamedValues(targets, options);
  for (const { holder, grants } of doubtful.values()) keepDisputed(targets, holder, grants);
  for (const { holder, grants } of doubtful.values()) {
    for (const grant of grants) keepForUnknownValues(targets, holder, grant, unnamed, options);
  }
  const holders = new ExistingHolders(targets);
  for (const each of unknown.values()) keepForUnknownHolder(targets, each, holders, options);
  for (const { kind, doubt, locked } of ignored) {
    if (doubt.cause === "skipped") keepForUnnamed(targets, holders.ofKind(kind), doubt);
    if (locked !== null) targets.leavesAlone(targets.holder({ kind, id: locked }), doubt);
  }
  if (!displaced) return;
  // On a portal that was restored with other ids, these grants were never about this dimension.
  for (const holding of targets.holdings.values()) {
    targets.withholdRevocation(targets.holder(holding), targets.keepable(holding), displaced.doubt);
  }
}

/** Gives a holder what is beyond doubt, and leaves it as much of the rest as it has. */
function keepDisputed(targets: Targets, holder: Holder, doubtful: DoubtfulGrant[]): void {
  const active = doubtful.filter(({ grant }) => !grant.expired);
  const inDoubt = new Set(doubtful.map(({ grant }) => grant));
  const others = targets.desired.holders.get(holderKey(holder))?.grants.filter((each) => !inDoubt.has(each)) ?? [];
  const plain = desiredAccess(others);
  targets.reset(holder, sumAccess([...(plain ? [plain] : []), ...active.flatMap((each) => certainPart(each) ?? [])]));
  if (targets.management(holder) === "ignored") return;

  const parts = active.flatMap(({ grant, doubt, values }): { access: Access; doubt: Doubt | undefined }[] => {
    if (doubt) return [{ access: grant, doubt }];
    const byDoubt = groupBy(values?.keepOnly ?? [], ([, each]) => each);
    const some = [...byDoubt].map(([each, pairs]) => ({ access: someValues(pairs.map(([id]) => id)), doubt: each }));
    // A grant with no value left keeps its mapping, and makes none.
    return [...some, { access: someValues([]), doubt: undefined }];
  });
  const first = doubtful[0]?.doubt;
  // A holder who was renamed into `ignore` is managed only so that what has expired can end.
  const { gone: _, ...written } = targets.desired.ownership;
  if (first && ignoredUnder(written)(holder)) targets.keepEverything(holder, first, true);
  if (first && targets.management(holder) === "unlisted") targets.leavesAlone(holder, first);
  for (const { access, doubt } of parts) targets.keep(holder, access, doubt);
  for (const { access, doubt } of parts)
    if (doubt) targets.lacks(holder, surplus(access, targets.after(holder)), doubt);
}

function certainPart({ grant, doubt, values }: DoubtfulGrant): Access | null {
  if (doubt) return null;
  const access = { ...someValues([...grant.values].filter((id) => !values?.keepOnly.has(id))), edit: grant.edit };
  return hasContent(access) ? access : null;
}

/** The listed values that no grant names. One of them may be an unknown value under its new name. */
function unnamedValues({ desired }: Targets, { valueName }: WithholdOptions): (value: number) => boolean {
  const named = memoize(() => {
    const lists = new Set([...desired.holders.values()].flatMap(({ grants }) => grants.map(({ values }) => values)));
    return new Set([...lists].flatMap((values) => [...values]));
  });
  return (value) => valueName(value).name !== null && !named(null).has(value);
}

function keepForUnknownValues(
  targets: Targets,
  holder: Holder,
  doubtful: DoubtfulGrant,
  unnamed: (value: number) => boolean,
  { valueName, expiredOnly }: WithholdOptions,
): void {
  const skipped = doubtful.values?.names.filter(({ cause }) => cause === "skipped") ?? [];
  const [doubt] = skipped;
  if (!doubtful.grant.expired) keepForValues(targets, holder, doubtful);
  if (!doubt) return;
  if (!doubt.excused && !expiredOnly && !doubtful.grant.expired) targets.report("grant", holder, null, doubt);
  const before = targets.before(holder);
  const likely = [...(before?.values ?? [])].filter(unnamed);
  if (likely.length > 0) {
    const names = firstFew(likely, 3, (id) => quoted(label(valueName(id))));
    const hint = `The ${holder.kind} ${label(holder)} holds ${names}, which no grant names: it may have been renamed.`;
    for (const each of skipped) each.likely ??= () => hint;
  }
  if (doubtful.grant.expired) {
    if (expiredOnly && likely.length > 0) targets.report("expiry", holder, surplus(someValues(likely), null), doubt);
  } else if (likely.length === 0 && before?.scope !== "all") {
    targets.deviations.push({ kind: "lacks", holder, part: surplus(null, null), doubt, perhaps: unnamed });
  }
}

/** The holder of a skipped value loses no value, and the holder of an `under` none that it may cover. */
function keepForValues(targets: Targets, holder: Holder, { values }: DoubtfulGrant): void {
  const held = values && targets.keepable(holder);
  if (!held) return;
  const skipped = values.names.find(({ cause }) => cause === "skipped");
  if (skipped) targets.withholdRevocation(holder, { ...held, edit: false }, skipped);
  const ids = held.scope === "all" ? [...values.unplaced.keys()] : held.values;
  for (const [doubt, some] of groupBy(ids, (id) => values.unplaced.get(id))) {
    if (doubt) targets.withholdRevocation(holder, someValues(some), doubt);
  }
}

/** Whoever holds all that an unknown name is granted may be its owner under a new name. */
function keepForUnknownHolder(
  targets: Targets,
  unknown: UnknownHolder,
  holders: ExistingHolders,
  options: WithholdOptions,
): void {
  const [doubt] = unknown.doubts;
  if (!doubt) return;
  const active = unknown.grants.filter(({ grant }) => !grant.expired);
  const granted = sumAccess(active.map(({ grant }) => grant));
  const mayBeIt = (holder: Holder): boolean => !namedLike(targets, holder, unknown) && !options.isKnown(holder);
  const likely = memoize(() => sameAccessHint(targets, unknown, holders.ofKind(unknown.kind).filter(mayBeIt)));
  for (const each of unknown.doubts) each.likely = () => likely(null);

  if (granted && (hasContent(granted) || active.some(hasSkippedValue))) {
    for (const holder of holders.covering(unknown.kind, granted).filter(mayBeIt)) {
      targets.withholdRevocation(holder, granted, doubt);
      for (const grant of active) keepForValues(targets, holder, grant);
    }
  } else if (granted) {
    // Everyone holds all of a grant with no values, so only an empty mapping may be its owner's.
    for (const holder of holders.empty(unknown.kind).filter(mayBeIt)) {
      const kept = targets.keep(holder, granted, doubt);
      if (!isNothing(kept)) targets.report("revocation", holder, kept, doubt);
    }
  }
  if (granted && !doubt.excused && !options.expiredOnly) {
    // Nobody knows who is in an unknown group, so its grant may be meant to replace anyone's access.
    const part = surplus(granted, null);
    targets.report("grant", null, part, doubt);
    for (const holder of targets.everyHolder())
      targets.withholdRevocation(holder, replaced(targets, holder, { part }), doubt);
  }
  for (const expired of unknown.grants.filter(({ grant }) => grant.expired)) {
    const ended = surplus(expired.grant, granted);
    const staying = (holder: Holder): Access | null =>
      options.expiredOnly ? targets.before(holder) : targets.after(holder);
    const suspects = holders.ofKind(unknown.kind).filter((holder) => {
      if (!mayBeIt(holder) || (!options.expiredOnly && targets.management(holder) !== "unlisted")) return false;
      const held = staying(holder);
      if (!held || (ended.edit && held.edit) || (hasWideScope(ended) && held.scope === ended.scope))
        return held !== null;
      return ended.values.some((id) => held.values.has(id)) || (hasSkippedValue(expired) && held.values.size > 0);
    });
    const [only = null] = suspects.length === 1 ? suspects : [];
    if (suspects.length > 0) targets.report("expiry", only, ended, expired.doubt ?? doubt);
  }
}

function hasSkippedValue({ values }: DoubtfulGrant): boolean {
  return values?.names.some(({ cause }) => cause === "skipped") ?? false;
}

/** One whom a grant names by username cannot be the owner of an unknown username, but may be that of an email. */
function namedLike({ desired }: Targets, holder: Holder, { reference }: UnknownHolder): boolean {
  const fields = TEXT_FIELDS.filter((field) => reference[field] !== undefined);
  const references = desired.holders.get(holderKey(holder))?.namedAt ?? [];
  return references.some((other) => fields.length === 0 || fields.some((field) => other[field] !== undefined));
}

function sameAccessHint(targets: Targets, { grants, kind }: UnknownHolder, candidates: Holder[]): string | null {
  const all = grants.map(({ grant }) => grant);
  const granted = [desiredAccess(all), sumAccess(all)].filter((access) => access !== null);
  const same = candidates.filter((holder) => granted.some((access) => sameAccess(access, targets.before(holder))));
  if (same.length === 0) return null;
  const names = firstFew(same, 3, (holder) => quoted(label(holder)));
  const [has, it] = same.length === 1 ? ["has", "it"] : ["have", "them"];
  return `It may have been renamed: the ${kind}${same.length === 1 ? "" : "s"} ${names} ${has} just this access, and no grant names ${it}.`;
}

/** An unknown name under `ignore` may be anyone whom no grant names. */
function keepForUnnamed(targets: Targets, holders: Holder[], doubt: Doubt): void {
  for (const holder of holders) {
    if (!targets.desired.holders.get(holderKey(holder))?.grants.length)
      targets.withholdRevocation(holder, targets.before(holder), doubt);
  }
}

/** The holders with access whom the portal still lists, and whom `ignore` does not cover. */
class ExistingHolders {
  readonly #targets: Targets;

  constructor(targets: Targets) {
    this.#targets = targets;
  }

  readonly ofKind = memoize((kind: HolderKind): Holder[] =>
    [...this.#targets.holdings.values()]
      .filter((holding) => holding.kind === kind && holding.mapping)
      .map((holding) => this.#targets.holder(holding))
      .filter((holder) => holder.name !== null && this.#targets.management(holder) !== "ignored"),
  );

  readonly empty = memoize((kind: HolderKind): Holder[] =>
    this.ofKind(kind).filter((holder) => sameAccess(this.#targets.before(holder), someValues([]))),
  );

  /** Those who hold all of some access. */
  covering(kind: HolderKind, access: Access): Holder[] {
    const [value] = access.values;
    const index = this.#byValue(kind);
    const some = value === undefined ? this.ofKind(kind) : [index.get(value) ?? [], index.get("all") ?? []].flat();
    return some.filter((holder) => {
      const before = this.#targets.before(holder);
      return isNothing(surplus(access, before)) && (before?.scope !== "inherited" || access.scope === "inherited");
    });
  }

  readonly #byValue = memoize((kind: HolderKind) => {
    const index = new Map<number | "all", Holder[]>();
    for (const holder of this.ofKind(kind)) {
      const access = this.#targets.before(holder);
      const keys = access?.scope === "all" ? (["all"] as const) : (access?.values ?? []);
      for (const key of keys) entryOf(index, key, () => []).push(holder);
    }
    return index;
  });
}
