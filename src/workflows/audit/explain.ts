import { type Explanation, explainDimension, explainGroup, explainUser } from "../../effective/explain.js";
import { Routes } from "../../effective/routes.js";
import { historyTips } from "../../files/history-reader.js";
import { localRecords } from "../../files/journal-paths.js";
import { failure } from "../../model/diagnostic.js";
import { label, type Named } from "../../model/named.js";
import type { Snapshot } from "../../model/snapshot.js";
import { findNamed } from "../../resolve/find-named.js";
import type { Question } from "../load/ask-portal.js";
import { type AccessOptions, loadAccess } from "../load/load-access.js";
import { withSource } from "../load/snapshot-source.js";
import { snapshotTimeOf } from "../options.js";

/** Give `user` or `group`, which `dimensions` may narrow, or else exactly one dimension. */
export interface ExplainOptions extends AccessOptions {
  /** A username, an email address or `id:168`. */
  user?: string | undefined;
  /** A name or `id:60`. */
  group?: string | undefined;
  /** One value of the dimension: a name, a key or `id:1204`. */
  value?: string | undefined;
}

/** Tells what one person sees or one group gives, or who sees one dimension or value, and by which routes. */
export async function explain(options: ExplainOptions): Promise<Explanation> {
  checkQuestion(options);
  const { user, group, value } = options;
  const userIn = ({ directory }: Snapshot, name: string): number => findNamed("user", directory.user, name);
  const valueIn = ({ directory }: Snapshot, dimension: number): Named | null => {
    const [values, owner] = [directory.values(dimension), label(directory.dimension.named(dimension))];
    return value === undefined ? null : values.named(findNamed("value", values, value, owner));
  };
  const question = (snapshot: Snapshot, dimensions: number[]): Question => {
    if (user !== undefined) return { user: userIn(snapshot, user) };
    return group !== undefined
      ? { dimensions: [] }
      : { dimensions, value: valueIn(snapshot, dimensions[0] as number)?.id };
  };
  // This is found out while the portal is being read.
  const mayHaveHistory = Promise.all([historyTips().catch(() => []), localRecords([])]).then(
    (found) => found.flat().length > 0,
  );
  const { snapshot, dimensions, desired } = await withSource(options, (source) =>
    loadAccess(source, options, question),
  );

  const routes = new Routes(snapshot, desired);
  const answer = (): Explanation => {
    if (user !== undefined) return explainUser(routes, userIn(snapshot, user), dimensions);
    if (group !== undefined)
      return explainGroup(routes, findNamed("group", snapshot.directory.group, group), dimensions);
    const dimension = dimensions[0] as Named;
    return explainDimension(routes, dimension, valueIn(snapshot, dimension.id));
  };
  const explanation = { ...answer(), ...snapshotTimeOf(options.snapshot) };
  return (await mayHaveHistory) ? withHistory(explanation, snapshot) : explanation;
}

async function withHistory(explanation: Explanation, snapshot: Snapshot): Promise<Explanation> {
  const { loadGrantEvents } = await import("../history/load-history.js");
  const { withGrantDates } = await import("../../history/date-routes.js");
  const { missing } = explanation;
  return withGrantDates(explanation, await loadGrantEvents(snapshot, (gap) => missing.push(gap)));
}

function checkQuestion({ user, group, value, dimensions = [] }: ExplainOptions): void {
  const holders = [user, group].filter((name) => name !== undefined).length;
  if (holders === 0 ? dimensions.length === 1 : holders === 1 && value === undefined) return;
  const hint = "Give --user NAME, --group NAME, or one --dimension NAME with or without --value NAME.";
  throw failure("usage", "explain answers for one person, one group, one dimension or one value", hint);
}
