/**
 * The order of calls. The API has no transactions, so after every single call nobody may have access that they have
 * neither before nor after the run, and nobody may lose sight of a value that they have both before and after.
 *
 * Ordering each holder's own calls is not enough: a holder that still inherits Country sees every country the moment
 * it is given all of Region. Four waves avoid that without knowing which dimension is whose parent:
 * 1 stop inheriting, 2 grant, 3 revoke, 4 start inheriting.
 *
 * A saved plan is checked against this order when it is opened, so the order is part of that format.
 */
import type { NamedAccess } from "../model/access.js";
import type { ValueRow } from "../model/live-state.js";
import type { Call, Change } from "../model/plan.js";

type Wave = Call["wave"];

export type Operation =
  | { op: "create" | "update"; access: NamedAccess }
  | { op: "delete" }
  | { op: "add-value"; value: number }
  | { op: "delete-value"; value: number; row: number };

/** One call, in the words of the domain. */
export type Step = Operation & { wave: Wave; change: Change };

/** Steps that can run side by side. The next stage of the same change waits for them. */
export interface Stage {
  wave: Wave;
  change: Change;
  steps: Step[];
  /** The later steps of the change are unsafe, or pointless, unless all of these succeed. */
  gate: boolean;
}

type Row = [wave: Wave, operations: Operation[], gate?: "gate"];

export function order(changes: readonly Change[]): Stage[] {
  const starting = changes.filter(startsInheriting).map((change) => change.dimension.id);
  const several = new Set(starting).size > 1;
  return changes
    .flatMap((change) =>
      rowsOf(change, several)
        .filter(([, operations]) => operations.length > 0)
        .map(([wave, operations, gate]): Stage => {
          const steps = operations.map((operation) => Object.assign(operation, { wave, change }));
          return { wave, change, steps, gate: gate === "gate" };
        }),
    )
    .sort((a, b) => a.wave - b.wave);
}

export function stepsOf(stages: readonly Stage[]): Step[] {
  return stages.flatMap((stage) => stage.steps);
}

function startsInheriting({ before, after }: Change): boolean {
  return after?.scope === "inherited" && (!before || before.scope === "specific");
}

// biome-ignore format: one line for each row of the table
function rowsOf(change: Change, several: boolean): Row[] {
  const { before, after, stored } = change;
  const from = before?.scope ?? "none";
  const everyRow = deletes(stored.rows);
  if (!after) {
    const wave = from === "inherited" ? 1 : 3;
    return [[wave, everyRow], [wave, before ? [{ op: "delete" }] : []]];
  }

  const write: Operation[] = [{ op: before ? "update" : "create", access: after }];
  const wanted = new Set(after.values.map((value) => value.id));
  const unwanted = deletes(stored.rows.filter((row) => !wanted.has(row.value)));
  const missing = adds(after, stored.rows);
  if (before?.scope === after.scope) {
    const edit = before.edit === after.edit ? [] : write;
    return [[2, after.edit ? edit : []], [2, missing], [3, unwanted], [3, after.edit ? [] : edit]];
  }
  if (after.scope === "all") return [[2, write, "gate"], [3, everyRow]];
  if (after.scope === "inherited") {
    if (from === "all") return [[3, write], [3, everyRow]];
    // Were the rows still there, a grandchild could inherit from them. Otherwise they wait: the scope may be refused.
    return several ? [[3, everyRow], [4, write]] : [[4, write, "gate"], [4, everyRow]];
  }
  if (from === "all") return [[3, unwanted, "gate"], [3, write, "gate"], [3, missing]];
  if (from === "inherited") return [[1, everyRow, "gate"], [1, write, "gate"], [2, adds(after, [])]];
  // The first value creates a mapping that has no edit, and two such calls at once could create two.
  const first = after.edit || missing.length === 0 ? write : missing.splice(0, 1);
  return [[2, unwanted, "gate"], [2, first, "gate"], [2, missing]];
}

function deletes(rows: readonly ValueRow[]): Operation[] {
  return rows.map(({ id, value }) => ({ op: "delete-value", value, row: id }));
}

function adds({ values }: NamedAccess, rows: readonly ValueRow[]): Operation[] {
  const present = new Set(rows.map((row) => row.value));
  return values.filter(({ id }) => !present.has(id)).map(({ id }) => ({ op: "add-value", value: id }));
}
