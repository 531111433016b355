import { peopleEffects } from "../../effective/people-effects.js";
import { asAccess } from "../../model/access.js";
import { attribute, grantsBehind } from "../../model/attribute.js";
import { memoize } from "../../model/collections.js";
import type { Diagnostic } from "../../model/diagnostic.js";
import { holderKey } from "../../model/holder.js";
import { label, type Named } from "../../model/named.js";
import { type Change, plainAccess } from "../../model/plan.js";
import { Problems } from "../../model/problems.js";
import { RULE_KINDS, type Rule } from "../../model/rule.js";
import { quoted } from "../../model/words.js";
import { type Difference, diff } from "../../plan/diff.js";
import { type GuardedPlan, massRevocations } from "../../plan/mass-revocation.js";
import type { Doubt } from "../../resolve/names.js";
import { Targets } from "../../resolve/targets.js";
import { withholdDependent } from "../../resolve/withhold-dependent.js";
import { errorDoubt, withholdGrants } from "../../resolve/withhold-faults.js";
import type { Workspace } from "../../resolve/workspace.js";
import type { Offence } from "../../rules/moving-changes.js";
import { removedInPortal } from "../../state/compare-applied.js";
import { type Judged, ruleRefusals } from "./check-rules.js";

/**
 * Withholds the changes for which a plan would be refused, so that the rest can go out. Withholding one change can
 * make another unsafe: if the guard keeps someone on one side of an `apart` rule, they must not be given the other. So
 * the plan is judged again after each round. Every round moves some holder towards what it has today, so this ends.
 */

type Compared = Workspace & { difference: Difference };

/** Changes to what a workspace aims for. Each is followed by what depends on it, and by a new difference. */
class Withholding {
  difference: Difference;
  readonly all: Targets[];
  readonly #read: Workspace;

  constructor(read: Compared) {
    this.#read = read;
    this.difference = read.difference;
    this.all = read.desired.map((dimension) => new Targets(dimension, read.snapshot));
  }

  on(dimension: Named): Targets | undefined {
    return this.all.find(({ desired }) => desired.dimension.id === dimension.id);
  }

  /** False if the step found nothing to withhold. */
  round(step: () => void): boolean {
    const { desired, snapshot } = this.#read;
    const count = (): number => desired.reduce((sum, { withheld }) => sum + withheld.length, 0);
    const before = count();
    step();
    if (count() === before) return false;
    withholdDependent(this.all, snapshot);
    this.difference = diff(desired, snapshot.live, snapshot.directory, new Problems());
    return true;
  }
}

/** The difference without what dimsync applied and someone then removed in the portal. */
export function withoutRegrants(read: Compared): Difference {
  const withholding = new Withholding(read);
  withholding.round(() => {
    for (const change of read.difference.changes) {
      const [part, targets] = [removedInPortal(read.applied, change), withholding.on(change.dimension)];
      if (!part || !targets) continue;
      const grants = targets.desired.holders.get(holderKey(change.holder))?.grants ?? [];
      const [grant] = grantsBehind(attribute(plainAccess(change.after), grants), part, "declared");
      targets.refuse(change.holder, part, {
        cause: "removed-in-portal",
        name: label(change.holder),
        reason: "someone removed it in the portal after dimsync had applied it",
        fix: "If that was meant, take it out of the manifests with dimsync revoke. If not, apply once without --no-regrant.",
        place: grant?.place ?? targets.desired.place,
      });
    }
  });
  return withholding.difference;
}

export interface SafePart {
  difference: Difference;
  judged: Judged;
  /** What the rules and the guard would have refused. */
  refusals: Diagnostic[];
}

export function safePartOf(
  read: Compared,
  judge: (changes: readonly Change[]) => Judged,
  maxRevoke: string | null,
): SafePart {
  const withholding = new Withholding(read);
  const { faultyRules: file } = read;
  if (file !== null) {
    const doubt = errorDoubt({ file, line: 1 }, `${file} has an error, so its rules cannot be judged`);
    withholding.round(() => {
      for (const targets of withholding.all) withholdGrants(targets, doubt);
    });
  }
  const refusals: Diagnostic[] = [];
  for (;;) {
    const { difference } = withholding;
    const judged = judge(difference.changes);
    if (withholding.round(() => withholdOffences(withholding, judged.result.offences, read.rules))) {
      refusals.push(...ruleRefusals(judged.result));
      continue;
    }
    const tripped = trippedGuards(read, difference, maxRevoke);
    if (!withholding.round(() => withholdRevocationsOn(withholding, tripped))) return { difference, judged, refusals };
    refusals.push(...tripped.map(({ refusal }) => refusal));
  }
}

/** A rule that is not among the run's `own` is from the main branch or from the applied state. */
function withholdOffences(withholding: Withholding, offences: readonly Offence[], own: readonly Rule[]): void {
  for (const { rule, dimension, holder, part, sure, isLoss, origins } of offences) {
    const targets = withholding.on(dimension);
    const { file, line } = origins[0] ?? rule;
    const doubt: Doubt = {
      cause: "rule",
      name: rule.name,
      reason: `that ${sure ? "would" : "might"} break the rule ${quoted(rule.name)}`,
      fix: own.includes(rule)
        ? `${RULE_KINDS[rule.kind].fix} in ${file}, or add a waiver to the rule.`
        : "The merge that deletes or loosens a rule is still judged by it. The next merge clears this.",
      place: { file, line },
    };
    if (isLoss) targets?.withholdRevocation(holder, part ? asAccess(part) : targets.before(holder), doubt);
    else targets?.refuse(holder, part, doubt);
  }
}

interface TrippedGuard {
  dimension: Named;
  refusal: Diagnostic;
}

function trippedGuards(
  { snapshot, applied }: Workspace,
  { changes, dimensions }: Difference,
  maxRevoke: string | null,
): TrippedGuard[] {
  const people = memoize(() => peopleEffects(changes, snapshot));
  return dimensions.flatMap((managed) => {
    // The grants that went out meanwhile must not make the same revocations a smaller share.
    const holders = Math.min(
      managed.holders,
      applied?.dimensions.get(managed.dimension.id)?.guardedHolders ?? Infinity,
    );
    const plan: GuardedPlan = { changes, dimensions: [{ ...managed, holders }], keepGoing: true };
    const refusalOf = (guarded: GuardedPlan): Diagnostic | undefined =>
      massRevocations(guarded, maxRevoke, snapshot)[0];
    const refusal = refusalOf(plan) && refusalOf({ ...plan, people: people(null) });
    return refusal ? { dimension: managed.dimension, refusal } : [];
  });
}

function withholdRevocationsOn(withholding: Withholding, tripped: readonly TrippedGuard[]): void {
  for (const { dimension, refusal } of tripped) {
    const targets = withholding.on(dimension);
    if (!targets) continue;
    const fix = refusal.hint ?? "";
    const doubt: Doubt = {
      cause: "guard",
      name: label(dimension),
      reason: refusal.message,
      fix,
      place: targets.desired.place,
    };
    for (const holder of targets.everyHolder()) targets.keepEverything(holder, doubt, true);
  }
}
