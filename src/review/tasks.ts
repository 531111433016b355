import { groupBy } from "../model/collections.js";
import { compareNames } from "../model/named.js";
import type { LineWords, ReviewTask } from "../model/review.js";
import type { Snapshot } from "../model/snapshot.js";
import { counted, firstFew } from "../model/words.js";
import { type AnsweredLine, listedLine } from "./answers.js";
import { lineWords } from "./line-words.js";
import type { LineAccess } from "./record.js";

const TASKS: Record<LineAccess["via"], (words: LineWords) => string> = {
  group: ({ who, through }) => `Remove ${who} from the group ${through}`,
  "all-access": ({ who, through }) => `Remove ${who} from the All Access group ${through}`,
  admin: ({ who }) => `Take the Admin role from ${who}`,
  direct: ({ who, dimension, value }) => `Take ${dimension}: ${value} from ${who} in the portal`,
  unknown: ({ who, dimension, value }) => `Find out how ${who} sees ${dimension}: ${value}, and end that`,
};

/**
 * The revocations that no edit of the manifests can make. `notEdited` has the direct lines among them, each with the
 * reason.
 */
export function reviewTasks(
  lines: readonly AnsweredLine[],
  snapshot: Snapshot,
  notEdited: ReadonlyMap<string, string>,
): ReviewTask[] {
  const routeOf = ({ user, via, group }: LineAccess): string => `${user} ${via === "admin"} ${group}`;
  const kept = groupBy(
    lines.filter(({ decision, via, group }) => decision === "keep" && (via === "admin" || group !== undefined)),
    routeOf,
  );
  const alsoLost = (line: AnsweredLine): string => {
    const others = kept.get(routeOf(line));
    if (!others) return "";
    const examples = firstFew(others, 3, (other) => {
      const { dimension, value } = lineWords(snapshot, other);
      return `${dimension}: ${value} (${other.reviewer})`;
    });
    return `This also ends ${counted(others.length, "kept line")}: ${examples}.`;
  };

  return lines
    .filter(({ id, decision, via }) => decision === "revoke" && (via !== "direct" || notEdited.has(id)))
    .map((line) => {
      const listed = listedLine(snapshot, line);
      return { task: TASKS[line.via](listed), ...listed, note: notEdited.get(line.id) ?? alsoLost(line) };
    })
    .sort((a, b) => compareNames(a.task, b.task));
}
