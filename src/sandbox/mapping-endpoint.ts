import { bodyChoice, bodyField, bodyId, type Call, type Endpoint } from "./call.js";
import type { Kind, Mapping } from "./data.js";
import { Refusal } from "./reply.js";
import { rowEndpoint } from "./row-endpoint.js";
import { SCOPE_TEXT, wireId } from "./wire.js";

/** /api/group_dimension and /api/user_dimension */
export function mappingEndpoint(kind: Kind): Endpoint {
  return rowEndpoint<Mapping>({
    name: `${kind}_dimension`,
    kind,
    table: ({ store }) => store.mappings[kind],
    toWire,
    create: (call, holder, dimension) => create(call, kind, holder, dimension),
    update,
    remove,
  });
}

function toWire(call: Call, row: Mapping): object {
  return {
    id: wireId(call, row.id),
    [row.kind]: wireId(call, row.holder),
    dimension: wireId(call, row.dimension),
    edit_access: row.edit ? "Yes" : "No",
    scope_of_access: SCOPE_TEXT[row.scope],
  };
}

function create(call: Call, kind: Kind, holder: number, dimension: number): Mapping {
  const table = call.store.mappings[kind];
  const settings = readSettings(call, dimension);
  if (table.find(holder, dimension)) {
    throw new Refusal(call.switches.duplicateStatus, `The ${kind} already has access to dimension ${dimension}`);
  }
  const row = { id: table.takeId(), kind, holder, dimension, ...settings };
  call.commit(() => addMapping(call, row));
  return row;
}

/** Under `cascade=mappings`, the holder also comes to inherit on each dimension below where it has no mapping. */
export function addMapping(call: Call, row: Mapping): void {
  const table = call.store.mappings[row.kind];
  table.put(row);
  if (call.switches.cascade !== "mappings") return;
  for (const { id: dimension, parent, userMap } of call.store.dimensions.values()) {
    if (parent !== row.dimension || userMap || table.find(row.holder, dimension)) continue;
    addMapping(call, { ...row, id: table.takeId(), dimension, scope: "inherited", edit: false });
  }
}

function update(call: Call, old: Mapping): Mapping {
  requireUnchanged(call, old.kind, old.holder);
  requireUnchanged(call, "dimension", old.dimension);
  const row = { ...old, ...readSettings(call, old.dimension) };
  if (row.scope === old.scope && row.edit === old.edit) return old;
  call.commit(() => {
    call.store.mappings[row.kind].put(row);
    if (old.scope === "specific" && row.scope !== "specific") leaveValueRows(call, row);
  });
  return row;
}

function remove(call: Call, row: Mapping): void {
  call.commit(() => {
    call.store.mappings[row.kind].remove(row);
    leaveValueRows(call, row);
  });
}

function leaveValueRows({ store, switches }: Call, { kind, holder, dimension }: Mapping): void {
  if (switches.dormantRows === "keep") return;
  const table = store.valueRows[kind];
  for (const row of table.select({ holder, dimension })) table.remove(row);
}

function requireUnchanged(call: Call, name: string, id: number): void {
  if (bodyField(call, name) === undefined || bodyId(call, name) === id) return;
  throw new Refusal(400, `A mapping cannot be moved to another ${name}`);
}

/** An omitted field takes its default, on a PUT too. Writes spell the flag Y or N, although reads say Yes or No. */
function readSettings(call: Call, dimension: number): Pick<Mapping, "scope" | "edit"> {
  const edit = bodyChoice(call, "edit_access", { on: "Y", off: "N" }) === "on";
  const scope = bodyChoice(call, "scope_of_access", SCOPE_TEXT) ?? "specific";
  const { parent, userMap } = call.store.dimensions.get(dimension) ?? {};
  if (scope === "inherited" && (parent === undefined || userMap)) {
    const cause = userMap ? "is secured by a user map" : "has no parent";
    throw new Refusal(call.switches.refusedScopeStatus, `Dimension ${dimension} ${cause}, so it cannot inherit access`);
  }
  return { scope, edit };
}
