import type { Call, Endpoint } from "./call.js";
import type { Kind, Mapping, Row } from "./data.js";
import { Refusal, type Reply } from "./reply.js";
import { requireEdit } from "./rights.js";
import type { Holder } from "./store.js";
import { seesEverything } from "./visible-values.js";
import { SCOPE_TEXT, wireFlag, wireId } from "./wire.js";

/** /api/dimension/access. Each `id` in it is a group's or a user's, never a row's. */
export const accessEndpoint: Endpoint = { whole: {}, byId: { GET: readAccess } };

function readAccess(call: Call, dimension: number): Reply {
  requireEdit(call, dimension);
  if (!call.store.dimensions.has(dimension)) throw new Refusal(404, `There is no dimension ${dimension}`);
  const access = {
    direct_groups: directHolders(call, "group", dimension),
    direct_group_values: directValues(call, "group", dimension),
    direct_users: directHolders(call, "user", dimension),
    direct_user_values: directValues(call, "user", dimension),
    all_users: allUsers(call, dimension),
  };
  return { status: 200, body: { dimension_access: access } };
}

function directHolders(call: Call, kind: Kind, dimension: number): object[] {
  const showsDeleted = call.switches.deletedInAccess === "nameless";
  const mappings = showsDeleted ? call.store.mappings[kind].select({ dimension }) : mappingsOn(call, kind, dimension);
  return mappings.map((mapping) => ({
    ...describe(call, holderOf(mapping)),
    scope_of_access: SCOPE_TEXT[mapping.scope],
    can_edit: canEdit(call, holderOf(mapping), mapping.edit),
  }));
}

function directValues(call: Call, kind: Kind, dimension: number): object[] {
  const { store, switches } = call;
  return store.valueRows[kind].select({ dimension }).flatMap((row) => {
    const value = store.values.get(row.value);
    const dormant = store.mappings[kind].find(row.holder, dimension)?.scope !== "specific";
    const deleted = !value || !store.has(holderOf(row));
    if (deleted && switches.deletedInAccess === "hidden") return [];
    if (dormant && switches.dormantInAccess === "hidden") return [];
    return {
      ...describe(call, holderOf(row)),
      dimension_value_id: wireId(call, row.value),
      dimension_value: value?.name ?? null,
    };
  });
}

function allUsers(call: Call, dimension: number): object[] {
  const { store } = call;
  return [...mappingsByUser(call, dimension)].flatMap(([id, mappings]) => {
    const user: Holder = { kind: "user", id };
    if (!store.has(user) || seesEverything(store, user)) return [];
    const widest = (["all", "inherited"] as const).find((scope) => mappings.some((row) => row.scope === scope));
    const edit = mappings.some((row) => row.edit);
    return {
      ...describe(call, user),
      can_edit: canEdit(call, user, edit),
      scope_of_access: SCOPE_TEXT[widest ?? "specific"],
      sources: mappings.map((mapping) => source(call, mapping)),
    };
  });
}

function mappingsByUser(call: Call, dimension: number): Map<number, Mapping[]> {
  const byUser = new Map(mappingsOn(call, "user", dimension).map((mapping) => [mapping.holder, [mapping]]));
  for (const mapping of mappingsOn(call, "group", dimension)) {
    for (const { user } of call.store.membersOf(mapping.holder))
      byUser.set(user, [...(byUser.get(user) ?? []), mapping]);
  }
  return byUser;
}

function mappingsOn({ store }: Call, kind: Kind, dimension: number): Mapping[] {
  return store.mappings[kind].select({ dimension }).filter((mapping) => store.has(holderOf(mapping)));
}

function source(call: Call, mapping: Mapping): object {
  if (mapping.kind === "user") return { source: "direct", id: wireId(call, 0), name: "" };
  return { source: "group", ...describe(call, holderOf(mapping)) };
}

function describe(call: Call, { kind, id }: Holder): object {
  if (kind === "group") return { id: wireId(call, id), name: call.store.groups.get(id)?.name ?? null };
  const { username = null, firstName = null, lastName = null } = call.store.users.get(id) ?? {};
  return { id: wireId(call, id), username, first_name: firstName, last_name: lastName };
}

function canEdit({ store, switches }: Call, { kind, id }: Holder, edit: boolean): string {
  const isRegular = kind === "user" && (store.users.get(id)?.type ?? "regular") === "regular";
  return isRegular && switches.regularCanEdit === "N/A" ? "N/A" : wireFlag(edit);
}

function holderOf({ kind, holder }: Row): Holder {
  return { kind, id: holder };
}
