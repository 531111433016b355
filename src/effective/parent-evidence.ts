import { ascending, entryOf, groupBy } from "../model/collections.js";
import type { UnsettledValues } from "../model/hierarchy.js";
import { hasRowsOf } from "../model/snapshot.js";
import { NONE, UNLISTED, type ValueSet } from "./value-set.js";
import { grantedOn, grantedValues, hasScope, type Viewer } from "./viewers.js";
import { exactly, type VisibleValues, type WhoSeesWhat } from "./who-sees-what.js";

/**
 * What the portal's answers show of the parents on one dimension.
 *
 * Someone who inherits Store and sees only France sees exactly the French stores. So a store in their answer lies under
 * one of the countries that they inherit from, and a store that is not in it lies under none of those. A store that
 * they are also granted tells nothing. A value may have no parent at all, so ruling out all countries but one does not
 * place it: someone must be seen to inherit it.
 */

/** As a candidate, the bit of unlisted values stands for having none of the listed parents. */
export const NO_PARENT = UNLISTED;

/** The parent values that someone inherits from. The two differ where it is not known how groups inherit. */
export interface InheritedFrom {
  least: ValueSet;
  most: ValueSet;
}

/** `above` is all that the viewer sees of the parent dimension. */
export function inheritedFrom(
  access: WhoSeesWhat,
  viewer: Viewer,
  dimension: number,
  parent: number,
  above: VisibleValues,
): InheritedFrom {
  const { groupsInherit } = access.snapshot.hierarchy;
  let [least, most] = [NONE, NONE];
  for (const { holder, scope } of grantedOn(viewer, dimension)) {
    if (scope !== "inherited") continue;
    const alone = holder.kind === "group" && groupsInherit !== "member";
    const own = alone ? access.visibleTo(access.group(holder.id), parent, "own") : above;
    least |= own.sure & above.sure;
    most |= groupsInherit === "own" ? (own.possible | NO_PARENT) & above.possible : above.possible;
  }
  return { least: least & ~NO_PARENT, most };
}

export function inherits(viewer: Viewer, dimension: number): boolean {
  return hasScope(viewer, dimension, "inherited") && !hasScope(viewer, dimension, "all");
}

/** An Admin sees everything, and a portal may show nothing for someone who is disabled. */
export function isTelling(access: WhoSeesWhat, user: number): boolean {
  const { user: users } = access.snapshot.directory;
  // Where users are not listed, anyone may be an Admin, but for those whom dimension/access names.
  const isOrdinary = users.refusal === null || users.get(user)?.ordinary === true;
  return isOrdinary && !access.person(user).exempt && access.isActive(user);
}

/** The dimension has a known parent, and the rows of both were read. */
export function canLearn(access: WhoSeesWhat, dimension: number): boolean {
  const parent = access.parentOf(dimension);
  return typeof parent === "number" && hasRowsOf(access.snapshot, dimension) && hasRowsOf(access.snapshot, parent);
}

/** The answer of someone who inherits. */
interface Witness extends InheritedFrom {
  user: number;
  granted: ReadonlySet<number>;
  /** The rest of what the portal shows them. */
  inherited: ReadonlySet<number>;
}

export class ParentEvidence {
  readonly #access: WhoSeesWhat;
  readonly #dimension: number;
  readonly #parent: number;
  readonly witnesses: readonly Witness[];

  /** Reads the answers of `users`, supposing that `parent` is the dimension above. */
  constructor(access: WhoSeesWhat, users: readonly number[], dimension: number, parent: number) {
    this.#access = access;
    this.#dimension = dimension;
    this.#parent = parent;
    this.witnesses = users.flatMap((user) => this.#witness(user) ?? []);
  }

  /** Whether some hierarchy would give all these answers. */
  fits(): boolean {
    if (this.witnesses.some(({ inherited, most }) => inherited.size > 0 && most === NONE)) return false;
    return this.possibilities().every(({ candidates }) => candidates.length > 0);
  }

  /** Every listed value, with the parents that it may have. Values that are in the same answers share an entry. */
  possibilities(): UnsettledValues[] {
    const above = this.#access.index(this.#parent);
    const [inheriting, granted, heirs] = [
      this.#witnessesBy(({ inherited }) => inherited),
      this.#witnessesBy((witness) => witness.granted),
      this.#witnessesBy(({ least }) => above.valuesIn(least).map(({ id }) => id)),
    ];
    const listed = Array.from(this.#access.snapshot.directory.values(this.#dimension).all(), ({ id }) => id);
    const alike = groupBy(listed.sort(ascending), (id) => `${inheriting.get(id)} ${granted.get(id)}`);
    return Array.from(alike.values(), (values) => {
      const [seeing = [], holding = []] = [inheriting, granted].map((by) => by.get(values[0] as number));
      const anywhere = this.#access.every(this.#parent) | NO_PARENT;
      const within = seeing.reduce((set, at) => set & (this.witnesses[at] as Witness).most, anywhere);
      const shown = new Set([...seeing, ...holding]);
      const parents = above.listOf(within).filter(({ id }) => (heirs.get(id) ?? []).every((at) => shown.has(at)));
      const candidates = parents.map(({ id }) => id).sort(ascending);
      return { values, candidates: (within & NO_PARENT) === NONE ? candidates : [...candidates, null] };
    });
  }

  /** Someone whose answer rules out that a value lies under a parent, and whether the portal shows it to them. */
  against(value: number, parent: number): { user: number; shown: boolean } | undefined {
    const bit = this.#access.index(this.#parent).setOf([parent]);
    const witness = this.witnesses.find(({ granted, inherited, least, most }) =>
      inherited.has(value) ? (most & bit) === NONE : (least & bit) !== NONE && !granted.has(value),
    );
    return witness && { user: witness.user, shown: witness.inherited.has(value) };
  }

  #witness(user: number): Witness | undefined {
    const access = this.#access;
    const [viewer, answer] = [access.person(user), access.snapshot.answers.get(user)];
    const [here, parents] = [answer?.get(this.#dimension), answer?.get(this.#parent)];
    if (!here || !parents || !inherits(viewer, this.#dimension)) return undefined;
    const listed = access.answer(user, this.#parent) as ValueSet;
    const hasUnlisted = access.index(this.#parent).valuesIn(listed).length < parents.size;
    const above = exactly(hasUnlisted ? listed | NO_PARENT : listed);
    const rows = access.index(this.#dimension).valuesIn(grantedValues(viewer, this.#dimension));
    const granted = new Set(rows.map(({ id }) => id));
    const inherited = granted.size === 0 ? here : new Set([...here].filter((id) => !granted.has(id)));
    return { user, granted, inherited, ...inheritedFrom(access, viewer, this.#dimension, this.#parent, above) };
  }

  /** For each id, the positions of the witnesses who have it. */
  #witnessesBy(idsOf: (witness: Witness) => Iterable<number>): Map<number, number[]> {
    const found = new Map<number, number[]>();
    for (const [at, witness] of this.witnesses.entries()) {
      for (const id of idsOf(witness)) entryOf(found, id, () => []).push(at);
    }
    return found;
  }
}
