import type { Diagnostic } from "../../model/diagnostic.js";
import type { Waiting, Withheld } from "../../model/withheld.js";
import type { Workspace } from "../../resolve/workspace.js";
import { warnOfUncheckedParents } from "../../rules/unchecked-parents.js";
import { warnOfLeftBehind, warnOfLongWaits, withAges } from "../../state/compare-applied.js";

/** What a plan and a drift report both say beside their changes. Its warnings go to the workspace's problems. */
export function notesOn({ desired, applied, snapshot, problems, manifests, rules }: Workspace): {
  withheld: Withheld[];
  waiting: Waiting[];
} {
  const waiting = withAges(
    applied,
    desired.flatMap((each) => each.waiting),
  );
  warnOfLongWaits(waiting, snapshot.time, problems);
  warnOfUncheckedParents(rules, snapshot, problems);
  // A grant that seems to be deleted may be in a file that this run has not read.
  if (manifests.unread.length === 0) warnOfLeftBehind(applied, desired, snapshot, problems);
  return {
    withheld: withAges(
      applied,
      desired.flatMap((each) => each.withheld),
    ),
    waiting,
  };
}

/** What would have stopped a run that keeps going. */
export function problemsOf(
  { problems, resolving }: Workspace,
  refusals: readonly Diagnostic[],
): { problems: Diagnostic[]; omittedProblems: number } {
  const errors = problems.result().diagnostics.filter(({ severity }) => severity === "error");
  const skipped = resolving.keepGoing?.skipped.result().diagnostics ?? [];
  const distinct = new Map(refusals.map((each) => [`${each.file}:${each.line} ${each.message}`, each]));
  return { problems: [...errors, ...distinct.values(), ...skipped], omittedProblems: problems.omittedErrors };
}
