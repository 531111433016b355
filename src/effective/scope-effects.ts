import type { Access } from "../model/access.js";
import { ascending, entryOf } from "../model/collections.js";
import { holderKey } from "../model/holder.js";
import { type EffectList, kept, outcome } from "./effect-list.js";
import type { Shift } from "./shift.js";
import type { Standing } from "./standing.js";

type ValuesOf = (shifts: readonly Shift[], when: "before" | "after") => readonly number[];

/** What each person gains, loses and keeps of `all`, `inherited` and the edit right. */
export function addScopeEffects(standings: ReadonlyMap<number, Standing>, list: EffectList): void {
  const valuesOf = sharedValueLists();
  for (const seat of Int32Array.from(standings.keys()).sort()) {
    const standing = standings.get(seat) as Standing;
    addAll(standing, list, valuesOf);
    addInherited(standing, list);
    addEdit(standing, list);
  }
}

function addAll(standing: Standing, list: EffectList, valuesOf: ValuesOf): void {
  const { person, shifts, hadAll, hasAll } = standing;
  if (hadAll && hasAll) {
    const revoked = shifts.some(({ before, after }) => before?.scope === "all" && after?.scope !== "all");
    if (revoked) list.addPerson(kept(hasAll), "all", person.seat);
  } else if (hadAll) {
    list.addPerson(outcome("lose", standing.inheritsAfter), "all", person.seat, valuesOf(shifts, "after"));
  } else if (hasAll) {
    list.addPerson(outcome("gain", standing.inheritedBefore), "all", person.seat, valuesOf(shifts, "before"));
  }
}

/** People in the same groups share one list. */
function sharedValueLists(): ValuesOf {
  const known = new Map<string, number[]>();
  return (shifts, when) => {
    const giving = shifts.filter((shift) => shift[when]?.values.size);
    return entryOf(known, `${when} ${giving.map(({ holder }) => holderKey(holder))}`, () =>
      [...new Set(giving.flatMap((shift) => [...(shift[when]?.values ?? [])]))].sort(ascending),
    );
  };
}

/** Two groups may inherit different values, so only a person's own, lasting mapping is sure to cover another's. */
function addInherited(standing: Standing, list: EffectList): void {
  if (!standing.inheritedBefore && !standing.inheritsAfter) return;
  const { person, shifts, hadAll, hasAll } = standing;
  const own = shifts.find(({ holder, before, after }) => holder.kind === "user" && inherits(before) && inherits(after));
  if (shifts.some(({ before, after }) => inherits(before) && !inherits(after) && after?.scope !== "all")) {
    const through = hasAll ?? own?.through;
    if (through) list.addPerson(kept(through), "inherited", person.seat);
    else if (!hadAll) list.addPerson(outcome("lose", standing.inheritsAfter), "inherited", person.seat);
  }
  if (hadAll || hasAll || own) return;
  if (shifts.some(({ before, after }) => !inherits(before) && inherits(after))) {
    list.addPerson(outcome("gain", standing.inheritedBefore), "inherited", person.seat);
  }
}

function inherits(access: Access | null): boolean {
  return access?.scope === "inherited";
}

/** All Access is about seeing. Only an Admin edits without a grant. */
function addEdit({ person, shifts }: Standing, list: EffectList): void {
  if (!person.mayEdit) return;
  const had = person.admin || shifts.some(({ before }) => before?.edit);
  const has = person.admin ? person.exempt : shifts.find(({ after }) => after?.edit)?.through;
  if (!has) {
    if (had) list.addPerson(outcome("lose"), "edit", person.seat);
  } else if (!had) list.addPerson(outcome("gain"), "edit", person.seat);
  else if (shifts.some(({ before, after }) => before?.edit && !after?.edit))
    list.addPerson(kept(has), "edit", person.seat);
}
