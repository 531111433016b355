import { type Access, isNothing, NO_VALUES, type Surplus, sumAccess, surplus } from "../model/access.js";
import { withoutExpired } from "../model/attribute.js";
import { targetOf } from "../model/desired-state.js";
import { type Directory, holderOf } from "../model/directory.js";
import { type Holder, type HolderId, holderKey } from "../model/holder.js";
import { accessOf, type Holdings, holdingsOn, NOTHING_STORED } from "../model/live-state.js";
import { byName } from "../model/named.js";
import { managementUnder } from "../model/ownership.js";
import { lineOf } from "../model/place.js";
import type { Snapshot } from "../model/snapshot.js";
import type { Withheld } from "../model/withheld.js";
import type { Doubt } from "./names.js";
import type { ResolvedDimension } from "./resolve.js";

/** A way in which a holder will differ from what the manifests and the portal's present names say. */
export interface Deviation {
  kind: "keeps" | "lacks";
  holder: Holder;
  part: Surplus;
  doubt: Doubt;
  /** Where it lacks an unknown value: whether this could be that value. */
  perhaps?: (value: number) => boolean;
}

/**
 * What a run aims for on one dimension. Every doubt acts through this class, which can only keep what a holder has
 * and refuse what it has not. That is why neither a lock nor a skipped name can give access.
 */
export class Targets {
  readonly desired: ResolvedDimension;
  readonly holdings: Holdings;
  /** Those whose consequences for other holders are still to be drawn. */
  readonly deviations: Deviation[] = [];
  readonly management: ReturnType<typeof managementUnder>;
  readonly #directory: Directory;

  constructor(desired: ResolvedDimension, { live, directory }: Pick<Snapshot, "live" | "directory">) {
    this.desired = desired;
    this.holdings = holdingsOn(live, desired.dimension.id);
    this.management = managementUnder(desired.ownership);
    this.#directory = directory;
  }

  holder(id: HolderId): Holder {
    return holderOf(this.#directory, id);
  }

  before(holder: HolderId): Access | null {
    return accessOf(this.holdings.get(holderKey(holder)) ?? NOTHING_STORED);
  }

  after(holder: Holder): Access | null {
    if (this.management(holder) !== "managed") return this.before(holder);
    const desired = this.desired.holders.get(holderKey(holder));
    return desired ? targetOf(desired) : null;
  }

  /** What a holder has, less what has expired or is gone: nothing holds those back. */
  keepable(holder: HolderId): Access | null {
    const before = this.before(holder);
    if (!before) return null;
    const left = withoutExpired(before, this.desired.holders.get(holderKey(holder))?.grants ?? []);
    return { ...left, values: new Set([...left.values].filter((value) => !this.desired.gone.values.has(value))) };
  }

  /** Starts a holder from the access that is beyond doubt. */
  reset(holder: Holder, target: Access | null): void {
    if (this.management(holder) !== "managed") return;
    const key = holderKey(holder);
    const desired = this.desired.holders.get(key) ?? { ...holder, grants: [], namedAt: [] };
    this.desired.holders.set(key, Object.assign(desired, { target }));
  }

  /** Leaves a holder as much of `access` as it has. Returns what it would otherwise have lost. */
  keep(holder: Holder, access: Access | null, doubt: Doubt | undefined): Surplus {
    const [held, planned] = [common(this.before(holder), access), this.after(holder)];
    const kept = surplus(held, planned);
    if (!held || isNothing(kept)) return kept;
    const target = planned ? united(planned, held, this.before(holder)) : held;
    this.reset(holder, target);
    if (!doubt) return kept;
    this.deviations.push({ kind: "keeps", holder, part: kept, doubt });
    this.lacks(holder, surplus(planned, target), doubt);
    return kept;
  }

  /** The same, where that is a revocation withheld. An expiry never is. */
  withholdRevocation(holder: Holder, access: Access | null, doubt: Doubt): void {
    const held = common(this.keepable(holder), access);
    const kept = held && hasContent(held) ? this.keep(holder, held, doubt) : null;
    if (kept && hasContent(kept)) this.report("revocation", holder, kept, doubt);
  }

  /** Notes a holder that is not managed, and would be but for a doubt. */
  leavesAlone(holder: Holder, doubt: Doubt): void {
    this.deviations.push({ kind: "keeps", holder, part: surplus(this.before(holder), null), doubt });
  }

  /** Gives a holder no value and no scope that it lacks today. */
  refuseGains(holder: Holder, doubt: Doubt): void {
    const planned = this.after(holder);
    const held = common(this.before(holder), planned);
    const target = planned?.edit ? { scope: "specific" as const, values: NO_VALUES, ...held, edit: true } : held;
    this.reset(holder, target);
    this.lacks(holder, surplus(planned, target), doubt);
  }

  /** Notes a grant that does not go out. */
  lacks(holder: Holder, part: Surplus, doubt: Doubt): void {
    if (!hasContent(part)) return;
    this.deviations.push({ kind: "lacks", holder, part, doubt });
    this.report("grant", holder, part, doubt);
  }

  report(what: Withheld["what"], holder: Holder | null, part: Surplus | null, doubt: Doubt): void {
    const { dimension, withheld } = this.desired;
    const values = part?.values.map(this.#directory.values(dimension.id).named).sort(byName) ?? [];
    const access = part && { scope: part.scope ?? "specific", edit: part.edit, values };
    const { cause, name, reason, place } = doubt;
    withheld.push({
      dimension,
      holder,
      what,
      access,
      cause,
      name,
      reason,
      file: place.source.file,
      line: lineOf(place),
    });
  }
}

/** A holder has one scope. Where it would need both inherited and listed values, it stays with the one that it has. */
function united(a: Access, b: Access, before: Access | null): Access | null {
  const sum = sumAccess([a, b]);
  return before && sum?.scope === "inherited" && a.values.size + b.values.size > 0
    ? { ...(before.scope === "specific" ? b : before), edit: sum.edit }
    : sum;
}

/** What two accesses both give. Of inherited values and listed ones nothing is known to be in both. */
function common(a: Access | null, b: Access | null): Access | null {
  if (!a || !b) return null;
  const edit = a.edit && b.edit;
  if (a.scope === "all") return { scope: b.scope, edit, values: b.values };
  if (b.scope === "all") return { scope: a.scope, edit, values: a.values };
  const values = new Set([...a.values].filter((value) => b.values.has(value)));
  return { scope: a.scope === b.scope ? a.scope : "specific", edit, values };
}

export function someValues(values: Iterable<number>): Access {
  return { scope: "specific", edit: false, values: new Set(values) };
}

/** The scope `all` or `inherited`: any value may be among those that it gives. */
export function isWide({ scope }: Surplus | Access): boolean {
  return scope === "all" || scope === "inherited";
}

export function showsValues(part: Surplus | Access): boolean {
  return isWide(part) || ("size" in part.values ? part.values.size : part.values.length) > 0;
}

/** More than a mapping with nothing in it. */
export function hasContent(part: Surplus | Access): boolean {
  return part.edit || showsValues(part);
}
