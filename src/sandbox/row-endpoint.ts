import { bodyId, type Call, type Endpoint, queryNumber } from "./call.js";
import type { Kind, Row } from "./data.js";
import { Refusal, type Reply } from "./reply.js";
import { editableDimensions, isAdmin, requireAdminOrPower, requireEdit } from "./rights.js";
import type { RowTable } from "./row-table.js";
import { listReply, missingReply, writeReply } from "./wire.js";

/** What sets one of the four mapping endpoints apart. Routing, rights and envelopes are the same for all. */
export interface RowRules<R extends Row> {
  name: string;
  kind: Kind;
  table(call: Call): RowTable<R>;
  toWire(call: Call, row: R): object;
  create(call: Call, holder: number, dimension: number): R;
  update?(call: Call, row: R): R;
  remove(call: Call, row: R): void;
}

export function rowEndpoint<R extends Row>(rules: RowRules<R>): Endpoint {
  const { name, update } = rules;
  const written = (call: Call, row: R): Reply => writeReply(call, 200, name, rules.toWire(call, row));
  return {
    whole: {
      GET: (call) => listRows(call, rules, [queryNumber(call, rules.kind)]),
      POST: (call) => createRow(call, rules),
    },
    byId: {
      GET: withRow(rules, (call, row) => ({ status: 200, body: { [name]: rules.toWire(call, row) } })),
      ...(update && { PUT: withRow(rules, (call, row) => written(call, update(call, row))) }),
      DELETE: withRow(rules, (call, row) => {
        rules.remove(call, row);
        return written(call, row);
      }),
    },
  };
}

/** Lists the rows of each holder in turn, where `undefined` stands for every holder. */
export function listRows<R extends Row>(call: Call, rules: RowRules<R>, holders: (number | undefined)[]): Reply {
  requireAdminOrPower(call);
  const dimension = queryNumber(call, "dimension");
  if (!isAdmin(call) && dimension === undefined && call.switches.unfilteredLists === "refused") {
    throw new Refusal(403, "Forbidden: a Power User must filter this list by dimension");
  }
  const table = rules.table(call);
  const rows = ([] as R[]).concat(...holders.map((holder) => table.select({ holder, dimension })));
  return listReply(call, `${rules.name}s`, cutToRights(call, rows), (row) => rules.toWire(call, row));
}

function cutToRights<R extends Row>(call: Call, rows: R[]): R[] {
  if (isAdmin(call)) return rows;
  const editable = editableDimensions(call);
  return rows.filter((row) => editable.has(row.dimension));
}

function createRow<R extends Row>(call: Call, rules: RowRules<R>): Reply {
  requireAdminOrPower(call);
  const { kind, name } = rules;
  const holder = bodyId(call, kind);
  const dimension = bodyId(call, "dimension");
  requireEdit(call, dimension);
  if (!call.store.has({ kind, id: holder })) throw new Refusal(400, `There is no ${kind} ${holder}`);
  if (!call.store.dimensions.has(dimension)) throw new Refusal(400, `There is no dimension ${dimension}`);
  return writeReply(call, 201, name, rules.toWire(call, rules.create(call, holder, dimension)));
}

function withRow<R extends Row>(rules: RowRules<R>, act: (call: Call, row: R) => Reply): Endpoint["byId"][string] {
  return (call, id) => {
    requireAdminOrPower(call);
    const row = rules.table(call).get(id);
    if (!row) return missingReply(call, rules.name, id);
    requireEdit(call, row.dimension);
    return act(call, row);
  };
}
