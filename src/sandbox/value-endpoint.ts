import { bodyId, type Call, type Endpoint, queryNumber } from "./call.js";
import type { Kind, ValueRow } from "./data.js";
import { addMapping } from "./mapping-endpoint.js";
import { Refusal, type Reply } from "./reply.js";
import { isAdmin } from "./rights.js";
import { listRows, type RowRules, rowEndpoint } from "./row-endpoint.js";
import { visibleValues } from "./visible-values.js";
import { listReply, SCOPE_TEXT, wireId } from "./wire.js";

/** /api/group_dimension_value and /api/user_dimension_value. Only the users' list knows `email` and `all`. */
export function valueEndpoint(kind: Kind): Endpoint {
  const rules: RowRules<ValueRow> = {
    name: `${kind}_dimension_value`,
    kind,
    table: ({ store }) => store.valueRows[kind],
    toWire,
    create: (call, holder, dimension) => create(call, kind, holder, dimension),
    remove: ({ commit, store }, row) => commit(() => store.valueRows[kind].remove(row)),
  };
  const endpoint = rowEndpoint(rules);
  if (kind === "user") endpoint.whole.GET = (call) => listForUsers(call, rules);
  return endpoint;
}

function toWire(call: Call, row: ValueRow): object {
  return {
    id: wireId(call, row.id),
    [row.kind]: wireId(call, row.holder),
    dimension: wireId(call, row.dimension),
    dimension_value: wireId(call, row.value),
  };
}

function create(call: Call, kind: Kind, holder: number, dimension: number): ValueRow {
  const { store, switches } = call;
  const [mappings, table] = [store.mappings[kind], store.valueRows[kind]];
  const value = bodyId(call, "dimension_value");
  if (store.values.get(value)?.dimension !== dimension) {
    throw new Refusal(400, `Dimension ${dimension} has no value ${value}`);
  }
  const scope = mappings.find(holder, dimension)?.scope;
  if (scope && scope !== "specific") {
    throw new Refusal(switches.refusedScopeStatus, `The ${kind} takes no values under "${SCOPE_TEXT[scope]}"`);
  }
  // A dormant row is a duplicate too, and the refusal comes before any mapping is made.
  if (table.find(holder, dimension, value)) {
    throw new Refusal(switches.duplicateStatus, `The ${kind} already has access to value ${value}`);
  }
  const row = { id: table.takeId(), kind, holder, dimension, value };
  call.commit(() => {
    if (!scope) addMapping(call, { id: mappings.takeId(), kind, holder, dimension, scope: "specific", edit: false });
    table.put(row);
  });
  return row;
}

function listForUsers(call: Call, rules: RowRules<ValueRow>): Reply {
  const users = askedUsers(call);
  // Anyone but an Admin gets the stored rows, with no sign that `all` was ignored.
  if (call.query.get("all") !== "Y" || !isAdmin(call)) return listRows(call, rules, users ?? [undefined]);
  const { inheritFrom, cascade } = call.switches;
  const computed = (users ?? []).flatMap((id) =>
    visibleValues(call.store, { kind: "user", id }, inheritFrom, cascade).map((value) => ({ user: id, value })),
  );
  return listReply(call, `${rules.name}s`, computed, ({ user, value }) => ({
    user: wireId(call, user),
    dimension: wireId(call, value.dimension),
    dimension_value: wireId(call, value.id),
  }));
}

function askedUsers(call: Call): number[] | undefined {
  const user = queryNumber(call, "user");
  if (user !== undefined) return [user];
  const email = call.query.get("email");
  if (email === null) return undefined;
  return call.store.findUsers("email", email, call.switches.caseSensitiveNames).map(({ id }) => id);
}
