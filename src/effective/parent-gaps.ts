import { valuesWithSource } from "../model/hierarchy.js";
import { label } from "../model/named.js";
import { counted, firstFew } from "../model/words.js";
import type { Comparison } from "./compare-access.js";
import { inherits } from "./parent-evidence.js";
import { parentsWithoutEvidence } from "./people-to-ask.js";
import { NONE } from "./value-set.js";

// What a plan must say about parents that the portal's answers do not show, today or after its changes.

/** `doubted` are the dimensions on which the plan cannot name all that people gain or lose. */
export function parentGaps({ before, after, people, dimensions }: Comparison, doubted: ReadonlySet<number>): string[] {
  const { directory, hierarchy } = before.snapshot;
  return dimensions.flatMap((id) => {
    const level = hierarchy.levels.get(id);
    if (typeof level?.parent !== "number") return [];
    const [lower, upper] = [id, level.parent].map((one) => label(directory.dimension.named(one)));
    const unknown = doubted.has(id) ? before.index(id).valuesIn(before.withoutParent(id)).length : 0;

    const above = before.index(level.parent);
    const learned = above.setOf(valuesWithSource(level, "learned").map((value) => level.parents.get(value) as number));
    // Only the answers of those who inherit show a parent, so a change to anyone else loses no evidence.
    const touchesHeirs = people.some(([user]) => inherits(before.person(user), id));
    const open = learned === NONE || !touchesHeirs ? NONE : learned & parentsWithoutEvidence(after, id);
    const lost = open === NONE ? NONE : open & ~parentsWithoutEvidence(before, id);
    const names = firstFew(above.valuesIn(lost), 5, label);
    return [
      unknown > 0 &&
        `The portal's answers do not show the parent of ${counted(unknown, "value")} of ${lower}, so not all that people gain or lose there is listed. dimsync doctor says what would settle that.`,
      lost !== NONE &&
        `After these changes, nobody's access may show which values of ${lower} lie under ${names} on ${upper}. To keep rules and "under" working there, declare them under "hierarchy": dimsync list values shows them today.`,
    ].filter((gap) => gap !== false);
  });
}
