import { dimensionsAbove, valuesWithSource } from "../model/hierarchy.js";
import { label } from "../model/named.js";
import type { Problems } from "../model/problems.js";
import type { Rule, Target } from "../model/rule.js";
import type { Snapshot } from "../model/snapshot.js";
import { firstFew, quoted } from "../model/words.js";

/** A declared parent that no answer of the portal could check may be wrong, and a rule would then pass wrongly. */
export function warnOfUncheckedParents(
  rules: readonly Rule[],
  { hierarchy, directory }: Snapshot,
  problems: Problems,
): void {
  for (const [id, declared] of hierarchy.declared ?? []) {
    const unchecked = valuesWithSource(hierarchy.levels.get(id), "declared");
    const above = dimensionsAbove(hierarchy, id);
    const relying = rules.filter((rule) =>
      targetsOf(rule).some(({ dimension, kind }) => kind === "values" && above.includes(dimension.id)),
    );
    if (unchecked.length === 0 || relying.length === 0 || !declared.place) continue;
    const names = firstFew(relying, 3, ({ name }) => quoted(name));
    const subject = relying.length === 1 ? `The rule ${names} relies` : `The rules ${names} rely`;
    const values = firstFew(unchecked, 5, (value) => label(directory.values(id).named(value)));
    problems.warn(
      "hierarchy-unchecked",
      declared.place,
      `${subject} on the declared parent of ${values}, which no answer of the portal could check`,
      "Compare the declaration with the portal. dimsync doctor says what would let dimsync check it.",
    );
  }
}

function targetsOf(rule: Rule): Target[] {
  return rule.kind === "require" ? (rule.within ?? []).map(({ target }) => target) : rule.sides.flat();
}
