import {
  type Access,
  commonAccess,
  hasContent,
  hasWideScope,
  isNothing,
  NO_VALUES,
  type Surplus,
  showsValues,
  sumAccess,
  surplus,
} from "../model/access.js";
import { withoutExpired } from "../model/attribute.js";
import { targetOf, withoutRevoked } from "../model/desired-state.js";
import { type Directory, holderOf } from "../model/directory.js";
import { type Holder, type HolderId, type HolderKey, holderKey } from "../model/holder.js";
import { accessOf, type Holdings, holdingsOn, NOTHING_STORED } from "../model/live-state.js";
import { byName } from "../model/named.js";
import { managementUnder } from "../model/ownership.js";
import { isInTable, lineOf } from "../model/place.js";
import type { Snapshot } from "../model/snapshot.js";
import type { Withheld } from "../model/withheld.js";
import { quoted } from "../model/words.js";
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
    const had = commonAccess(this.before(holder), access);
    // What is revoked by name waits for no doubt about other names.
    const waits = doubt?.cause === "guard" || doubt?.cause === "rule";
    const held = had && !waits ? withoutRevoked(had, this.desired.revoked.get(holderKey(holder))) : had;
    const planned = this.after(holder);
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
    this.#keepAndReport(holder, commonAccess(this.keepable(holder), access), doubt);
  }

  #keepAndReport(holder: Holder, held: Access | null, doubt: Doubt): void {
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
    const held = commonAccess(this.before(holder), planned);
    const target = planned?.edit ? { scope: "specific" as const, values: NO_VALUES, ...held, edit: true } : held;
    this.reset(holder, target);
    this.lacks(holder, surplus(planned, target), doubt);
  }

  /** Does not give a holder this part of what it would gain. Without a part, it gains nothing at all. */
  refuse(holder: Holder, part: Surplus | null, doubt: Doubt): void {
    const [before, planned] = [this.before(holder), this.after(holder)];
    const gained = surplus(planned, before);
    if (!planned || !hasContent(gained)) return;
    const refused = new Set((part ?? gained).values.filter((value) => !before?.values.has(value)));
    const left =
      hasWideScope(gained) && (!part || showsValues(part))
        ? (commonAccess(before, planned) ?? someValues([]))
        : {
            scope: planned.scope,
            values:
              before?.scope === "all"
                ? planned.values
                : new Set([...planned.values].filter((value) => !refused.has(value))),
          };
    const target = {
      scope: left.scope,
      values: left.values,
      edit: planned.edit && !(gained.edit && (part ?? gained).edit),
    };
    this.reset(holder, before || hasContent(target) ? target : null);
    this.lacks(holder, surplus(planned, target), doubt);
  }

  /** Leaves a holder all that it has. What has expired stays too, unless `butExpired`. */
  keepEverything(holder: Holder, doubt: Doubt, butExpired = false): void {
    const before = this.before(holder);
    const grants = butExpired ? (this.desired.holders.get(holderKey(holder))?.grants ?? []) : [];
    this.#keepAndReport(holder, before && withoutExpired(before, grants), doubt);
  }

  /** Every holder that has access or is granted any. */
  everyHolder(): Holder[] {
    return Array.from(new Map<HolderKey, HolderId>([...this.holdings, ...this.desired.holders]).values(), (id) =>
      this.holder(id),
    );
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
    const { name, reason, place } = doubt;
    const cause = doubt.cause === "skipped" && !doubt.excused && what !== "expiry" ? "error" : doubt.cause;
    const { file, line } = "source" in place ? { file: place.source.file, line: lineOf(place) } : place;
    withheld.push({
      dimension,
      holder,
      what,
      access,
      cause,
      name,
      reason,
      fix: doubt.fix ?? fixFor(doubt, file),
      file,
      line,
    });
  }
}

function fixFor({ cause, name, place }: Doubt, file: string): string {
  if (cause === "name-taken")
    return `If the newcomer is meant, run dimsync tidy --accept ${quoted(name)}. If not, take the name out of ${file}.`;
  if (cause === "unknown-parent")
    return 'Run dimsync doctor to see how those parents can be learned, or declare them under "hierarchy".';
  if (cause !== "renamed") return `Correct the name in ${file}, or take it out.`;
  return "source" in place && isInTable(place)
    ? `Write the new name in ${file}.`
    : "Run dimsync tidy, which writes the new name.";
}

/** A holder has one scope. Where it would need both inherited and listed values, it stays with the one that it has. */
function united(a: Access, b: Access, before: Access | null): Access | null {
  const sum = sumAccess([a, b]);
  return before && sum?.scope === "inherited" && a.values.size + b.values.size > 0
    ? { ...(before.scope === "specific" ? b : before), edit: sum.edit }
    : sum;
}

export function someValues(values: Iterable<number>): Access {
  return { scope: "specific", edit: false, values: new Set(values) };
}
