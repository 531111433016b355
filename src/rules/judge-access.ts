/**
 * The rules on what people see, judged for everyone, before and after some changes.
 *
 * People who have the same holders fare alike, so `judgePerson` is asked once for each such set and each rule. This file
 * forms the sets, and turns each answer into a violation for everyone in the set to whom the rule applies.
 */

import { alike, type Comparison, compareOn, unchanged } from "../effective/compare-access.js";
import { Routes } from "../effective/routes.js";
import { NONE } from "../effective/value-set.js";
import { WhoSeesWhat } from "../effective/who-sees-what.js";
import { groupBy, memoize } from "../model/collections.js";
import type { DesiredState, Origin } from "../model/desired-state.js";
import { type HolderKey, holderKey } from "../model/holder.js";
import { byName, type Named } from "../model/named.js";
import type { Change } from "../model/plan.js";
import { type AccessRule, isBrokenByLoss, type Violation, type Waiver } from "../model/rule.js";
import type { Snapshot } from "../model/snapshot.js";
import type { Breach, PersonResult } from "./access-kinds.js";
import { judgePerson, type PersonChange } from "./judge-person.js";
import { bearsOn, movedBy, type Offence, offenceOf, offencesBehind } from "./moving-changes.js";
import { appliesTo, type Cover, sidesOf, waiversFor } from "./rule-scope.js";

/** People for whom a plan might break a rule, and the values that it turns on. */
interface Undecided {
  dimension: number;
  people: Named[];
  values: Named[];
  origins: Origin[];
}

export interface RuleOutcome {
  rule: AccessRule;
  /** After the changes. Waived ones have `waivedUntil`. */
  violations: Violation[];
  /** Those of today that the changes end. */
  fixed: Violation[];
  undecided: Undecided[];
  /** Behind the new violations that no waiver covers, and behind what is undecided. */
  offences: Offence[];
  /** For `apart`: who has two sides for a moment during the run. */
  overlapping: Named[];
  /** The waivers of those who break the rule, or may. */
  needed: Set<Waiver>;
}

/** A portal, some changes to it, and the two compared. `desired` gives routes their lines. */
export interface PlannedChanges {
  snapshot: Snapshot;
  changes: readonly Change[];
  comparison: Comparison;
  desired: DesiredState | null;
}

export function judgeAccess(rules: readonly AccessRule[], planned: PlannedChanges): RuleOutcome[] {
  const routesOn = memoize((access: WhoSeesWhat) => new Routes(access.snapshot, planned.desired, access));
  const changesOf = groupBy(planned.changes, ({ holder }) => holderKey(holder));
  const judges = rules.map((rule) => new RuleJudge(rule, planned.comparison.before, routesOn, changesOf));
  for (const person of everyone(planned)) for (const judge of judges) judge.add(person);
  return judges.map((judge) => judge.outcome());
}

/** A disabled account keeps its grants, and enabling it passes no review. So it is judged by what it would see. */
class AsIfEnabled extends WhoSeesWhat {
  override isActive(user: number): boolean {
    return super.isActive(user) || this.snapshot.directory.user.get(user) !== undefined;
  }
}

/** In sets that fare alike. The portal's own answers hold only for those whom no change reaches. */
function* everyone({ snapshot, comparison }: PlannedChanges): Generator<PersonChange> {
  const asIfEnabled = (state: Snapshot): WhoSeesWhat => new AsIfEnabled(state, comparison.after.index);
  const [before, after] = [asIfEnabled(comparison.before.snapshot), asIfEnabled(comparison.after.snapshot)];
  const enabled = { ...comparison, before, after };
  const reached = new Set(comparison.people.flat());
  for (const users of setsOf(reached, before, after)) {
    yield { users, before, after, on: memoize((id: number) => compareOn(enabled, users, id)) };
  }
  const today = asIfEnabled(snapshot);
  const rest = today.people().filter((user) => !reached.has(user));
  for (const users of setsOf(rest, today)) {
    yield { users, before: today, after: today, on: memoize((id: number) => unchanged(today, users, id)) };
  }
}

/** Those who see everything are each a set, since they may do so through different All Access groups. */
function setsOf(people: Iterable<number>, ...states: [WhoSeesWhat, ...WhoSeesWhat[]]): PersonChange["users"][] {
  const [first] = states;
  const existing = [...people].filter((user) => first.isActive(user));
  return alike(existing, states).flatMap((users) =>
    first.person(users[0]).exempt ? users.map((user): [number] => [user]) : [users],
  );
}

/** Collects the outcome of one rule. */
class RuleJudge {
  readonly #outcome: RuleOutcome;
  readonly #routesOn: (access: WhoSeesWhat) => Routes;
  readonly #changesOf: ReadonlyMap<HolderKey, Change[]>;
  readonly #applies: (user: number) => boolean;
  readonly #waiversFor: (user: number) => Waiver[];
  readonly #sidesOn: (access: WhoSeesWhat) => Cover[][];

  constructor(
    rule: AccessRule,
    access: WhoSeesWhat,
    routesOn: (access: WhoSeesWhat) => Routes,
    changesOf: ReadonlyMap<HolderKey, Change[]>,
  ) {
    this.#outcome = {
      rule,
      violations: [],
      fixed: [],
      undecided: [],
      offences: [],
      overlapping: [],
      needed: new Set(),
    };
    this.#routesOn = routesOn;
    this.#changesOf = changesOf;
    // No change of grants moves anyone in or out of a rule.
    this.#applies = appliesTo(rule, access);
    this.#waiversFor = waiversFor(rule, access.snapshot);
    this.#sidesOn = memoize((state: WhoSeesWhat) => sidesOf(rule, state));
  }

  add(person: PersonChange): void {
    if (!person.users.some(this.#applies)) return;
    const { rule, needed, overlapping } = this.#outcome;
    const finding = judgePerson(rule.kind, this.#sidesOn(person.after), person);
    if (!finding) return;
    const users = person.users.filter(this.#applies);
    const unwaived = users.filter((user) => this.#waiversFor(user).length === 0);
    const named = unwaived.map(person.after.snapshot.directory.user.named);
    for (const breach of finding.breaches) this.#addBreach(breach, person, users);
    if (finding.mayBeBroken) for (const waiver of users.flatMap(this.#waiversFor)) needed.add(waiver);
    if (finding.overlaps) for (const one of named) overlapping.push(one);
    if (named.length > 0 && finding.undecided.length > 0) this.#addUndecided(finding, person, named);
  }

  outcome(): RuleOutcome {
    const { violations, fixed } = this.#outcome;
    for (const list of [violations, fixed]) list.sort((a, b) => byName(a.user as Named, b.user as Named));
    return this.#outcome;
  }

  #addBreach(breach: Breach, person: PersonChange, users: readonly number[]): void {
    const { rule, violations, fixed } = this.#outcome;
    const { name, kind, level } = rule;
    const isNew = breach.state === "new";
    const described = this.#describe(breach, person);
    const behind = isNew ? offencesBehind(rule, this.#bearing(person), person.users[0], described) : [];
    if (users.some((user) => this.#waiversFor(user).length === 0)) this.#outcome.offences.push(...behind);
    const lines = behind.flatMap((offence) => offence.origins);
    const origins = [...new Map(lines.map((origin) => [`${origin.file}:${origin.line}`, origin])).values()];
    const accounts = person.after.snapshot.directory.user;
    for (const id of users) {
      const user = accounts.named(id);
      const violation: Violation = { rule: name, kind, level, new: isNew, user, ...described, origins };
      const [waiver] = this.#waiversFor(id);
      if (waiver?.origin.expires) violation.waivedUntil = waiver.origin.expires;
      if (accounts.get(id)?.disabled) violation.disabled = true;
      (breach.state === "fixed" ? fixed : violations).push(violation);
    }
  }

  /** What a breach is about, and how the person has it or, where it is gone, had it. */
  #describe(breach: Breach, person: PersonChange): Pick<Violation, "dimension" | "what" | "values" | "routes"> {
    const { dimension, what, any } = breach.cover;
    const [user] = person.users;
    const isAlways = isBrokenByLoss(this.#outcome.rule.kind);
    const access = isAlways || breach.state === "fixed" ? person.before : person.after;
    const routes = this.#routesOn(access);
    const hasValues = what === "values" && !(isAlways && any);
    const own = hasValues
      ? routes.to(user, dimension, breach.values)
      : routes.of(user, dimension).filter((route) => what === "values" || route.what === what || route.via === "admin");
    return {
      dimension: access.snapshot.directory.dimension.named(dimension),
      what,
      values: access.index(dimension).valuesIn(hasValues ? breach.values : NONE),
      routes: own.map((route) => routes.withChains(route, { kind: "user", id: user }, dimension)),
    };
  }

  /**
   * A doubt counts only where one of the person's changes could break the rule: what comes with APAC is not in EMEA.
   */
  #addUndecided({ undecided }: PersonResult, person: PersonChange, people: Named[]): void {
    const bearing = this.#bearing(person);
    if (bearing.length === 0) return;
    for (const { cover, values } of undecided) {
      const { dimension } = cover;
      const own = bearing.filter((change) => change.dimension.id === dimension);
      const origins = (own.length > 0 ? own : bearing).flatMap((change) => change.origins);
      const named = person.after.index(dimension).valuesIn(values);
      const { rule, undecided: all, offences } = this.#outcome;
      all.push({ dimension, people, values: named, origins });
      // Where a change names the values in doubt, the rest of it is harmless.
      const ids = new Set(named.map(({ id }) => id));
      const naming = own.flatMap((change) => {
        const inDoubt = movedBy(change, rule.kind).values.filter((id) => ids.has(id));
        return inDoubt.length > 0 ? offenceOf(rule, change, { scope: null, edit: false, values: inDoubt }, false) : [];
      });
      offences.push(...(naming.length > 0 ? naming : bearing.map((change) => offenceOf(rule, change, null, false))));
    }
  }

  /** The changes to a person's holders that could break the rule. */
  #bearing({ users: [user], after }: PersonChange): Change[] {
    const covers = this.#sidesOn(after).flat();
    return after.snapshot.membership
      .holdersOf(user)
      .flatMap((holder) => this.#changesOf.get(holderKey(holder)) ?? [])
      .filter((change) => bearsOn(change, covers, this.#outcome.rule.kind, after));
  }
}
