import type { Access } from "../model/access.js";
import { ascending } from "../model/collections.js";
import { type EffectList, kept, outcome } from "./effect-list.js";
import type { Shift } from "./shift.js";
import type { Standing } from "./standing.js";

/** What a person gains, loses and keeps of `all`, `inherited` and the edit right. */
export function addScopeEffects(standing: Standing, list: EffectList): void {
  addAll(standing, list);
  addInherited(standing, list);
  addEdit(standing, list);
}

function addAll(standing: Standing, list: EffectList): void {
  const { person, shifts, hadAll, hasAll } = standing;
  if (hadAll && hasAll) {
    const revoked = shifts.some(({ before, after }) => before?.scope === "all" && after?.scope !== "all");
    if (revoked) list.addPerson(kept(hasAll), "all", person);
  } else if (hadAll) {
    list.addPerson(outcome("lose", standing.inheritsAfter), "all", person, valuesOf(shifts, "after"));
    standing.moved = true;
  } else if (hasAll) {
    list.addPerson(outcome("gain", standing.inheritedBefore), "all", person, valuesOf(shifts, "before"));
    standing.moved = true;
  }
}

function valuesOf(shifts: readonly Shift[], when: "before" | "after"): number[] {
  return [...new Set(shifts.flatMap((shift) => [...(shift[when]?.values ?? [])]))].sort(ascending);
}

/** Two groups may inherit different values, so only a person's own mapping is sure to cover another's. */
function addInherited(standing: Standing, list: EffectList): void {
  if (!standing.inheritedBefore && !standing.inheritsAfter) return;
  const { person, shifts, hadAll, hasAll } = standing;
  const own = shifts.find(({ holder }) => holder.kind === "user");
  if (shifts.some(({ before, after }) => inherits(before) && !inherits(after) && after?.scope !== "all")) {
    const through = hasAll ?? (own && inherits(own.after) ? own.through : null);
    if (through) list.addPerson(kept(through), "inherited", person);
    else if (!hadAll) list.addPerson(outcome("lose", standing.inheritsAfter), "inherited", person);
    standing.moved ||= !through;
  }
  if (hadAll || hasAll || inherits(own?.before)) return;
  if (shifts.some(({ before, after }) => !inherits(before) && inherits(after))) {
    list.addPerson(outcome("gain", standing.inheritedBefore), "inherited", person);
    standing.moved = true;
  }
}

function inherits(access: Access | null | undefined): boolean {
  return access?.scope === "inherited";
}

/** All Access is about seeing. Only an Admin edits without a grant. */
function addEdit({ person, shifts }: Standing, list: EffectList): void {
  if (!person.mayEdit) return;
  const had = person.admin || shifts.some(({ before }) => before?.edit);
  const has = person.admin ? person.exempt : shifts.find(({ after }) => after?.edit)?.through;
  if (!has) {
    if (had) list.addPerson(outcome("lose"), "edit", person);
  } else if (!had) list.addPerson(outcome("gain"), "edit", person);
  else if (shifts.some(({ before, after }) => before?.edit && !after?.edit)) list.addPerson(kept(has), "edit", person);
}
