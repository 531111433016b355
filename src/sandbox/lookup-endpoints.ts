import { type Call, type Endpoint, queryNumber } from "./call.js";
import type { Dimension, Group, Member, User, Value } from "./data.js";
import { Refusal, type Reply } from "./reply.js";
import { isAdmin, requireAdminOrPower } from "./rights.js";
import { visibleValues } from "./visible-values.js";
import { listReply, missingReply, wireFlag, wireId } from "./wire.js";

const USER_MAP_DATASET = 77;

/** The read-only lists that turn names into ids. */
export const LOOKUP_ENDPOINTS: Record<string, Endpoint> = {
  user: lookup("user", listUsers),
  user_group: lookup("user_group", listGroups),
  user_group_member: lookup("user_group_member", listMembers),
  dimension: lookup("dimension", listDimensions),
  dimension_value: lookup("dimension_value", listValues),
};

/** What a caller is shown of one list. */
interface Listing<T> {
  envelope: string;
  rows: readonly T[];
  toWire(row: T): object;
}

function listing<T>(envelope: string, rows: readonly T[], toWire: (row: T) => object): Listing<T> {
  return { envelope, rows, toWire };
}

function lookup<T extends { id: number }>(name: string, list: (call: Call) => Listing<T>): Endpoint {
  function guarded(call: Call): Listing<T> {
    if (call.switches.lookups === "refused") throw new Refusal(403, "Forbidden: look-up lists are closed");
    return list(call);
  }
  function whole(call: Call): Reply {
    const { envelope, rows, toWire } = guarded(call);
    return listReply(call, envelope, rows, toWire);
  }
  function one(call: Call, id: number): Reply {
    if (call.switches.lookupById === "absent") throw new Refusal(404, `There is no endpoint /api/${name}/id/${id}`);
    const { rows, toWire } = guarded(call);
    const row = rows.find((each) => each.id === id);
    return row ? { status: 200, body: { [name]: toWire(row) } } : missingReply(call, name, id);
  }
  return { whole: { GET: whole }, byId: { GET: one } };
}

function listUsers(call: Call): Listing<User> {
  if (call.caller.viaApplication && !call.switches.userManagement) {
    throw new Refusal(401, "External Application has no User Management Access");
  }
  if (!isAdmin(call)) throw new Refusal(403, "Forbidden: only Admins can list users");
  return listing("users", [...call.store.users.values()], (user) => ({
    id: wireId(call, user.id),
    username: user.username,
    first_name: user.firstName ?? null,
    last_name: user.lastName ?? null,
    type: user.type ?? "regular",
    email: user.email ?? null,
    enabled: wireFlag(user.enabled ?? true),
    ldap: "N",
  }));
}

function listGroups(call: Call): Listing<Group> {
  requireAdminOrPower(call);
  const [yes, no] = call.switches.allAccessSpelling.split("/");
  return listing("user_groups", [...call.store.groups.values()], (group) => ({
    id: wireId(call, group.id),
    name: group.name,
    description: "",
    all_access_group: group.allAccess ? yes : no,
  }));
}

function listMembers(call: Call): Listing<{ id: number; member: Member }> {
  requireAdminOrPower(call);
  if (call.switches.membership === "refused") throw new Refusal(403, "Forbidden: group membership is closed");
  const group = queryNumber(call, "group");
  const members = call.store.members
    .map((member, index) => ({ id: index + 1, member }))
    .filter(({ member }) => group === undefined || member.group === group);
  return listing("user_group_members", members, ({ id, member }) => ({
    id: wireId(call, id),
    user: wireId(call, member.user),
    group: wireId(call, member.group),
  }));
}

function listDimensions(call: Call): Listing<Dimension> {
  requireAdminOrPower(call);
  const { dimensionEnvelope, dimensionParent } = call.switches;
  return listing(dimensionEnvelope, [...call.store.dimensions.values()], (dimension) => ({
    id: wireId(call, dimension.id),
    name: dimension.name,
    ...(dimensionParent === "shown" && parentField(call, "parent_dimension", parentId(call, dimension.parent))),
    ...userMapField(call, dimension.userMap),
  }));
}

function userMapField(call: Call, hasMap: boolean | undefined): object {
  return {
    hidden: {},
    shown: { user_map: wireFlag(hasMap) },
    id: { user_map_dataset_id: hasMap ? wireId(call, USER_MAP_DATASET) : null },
    phrase: { has_access_map_ind: hasMap ? "Has Access Map" : "No Access Map" },
  }[call.switches.userMapFlag];
}

function listValues(call: Call): Listing<Value> {
  return listing("dimension_values", valuesForCaller(call), (value) => ({
    id: wireId(call, value.id),
    dimension: wireId(call, value.dimension),
    name: value.name,
    ...keyFields(call, value),
    visible_in_dashboard: "Y",
    ...(call.switches.valueParent === "shown" && parentField(call, "parent_dimension_value", parentOf(call, value))),
  }));
}

function valuesForCaller(call: Call): readonly Value[] {
  const { store, caller, switches } = call;
  const dimension = queryNumber(call, "dimension");
  if (isAdmin(call)) return dimension === undefined ? [...store.values.values()] : store.valuesIn(dimension);
  const visible = visibleValues(store, { kind: "user", id: caller.user.id }, switches.inheritFrom, switches.cascade);
  return visible.filter((value) => dimension === undefined || value.dimension === dimension);
}

function keyFields({ store, switches }: Call, { dimension, name, key = name }: Value): object {
  const field = store.dimensions.get(dimension)?.numeric ? switches.numericKey : "key_value_varchar";
  if (field === "key_value_varchar") return { key_value_varchar: key };
  return { key_value_varchar: null, ...(field === "key_value_int" && { key_value_int: Number(key) }) };
}

function parentField({ switches }: Call, usualName: string, parent: number | string | null): object {
  if (parent === null && switches.noParent === "absent") return {};
  return { [switches.parentField === "parent_id" ? "parent_id" : usualName]: parent };
}

function parentOf(call: Call, { parent }: Value): number | string | null {
  if (parent === undefined || call.switches.valueParentBy === "id") return parentId(call, parent);
  const above = call.store.values.get(parent);
  return above ? (above.key ?? above.name) : null;
}

function parentId(call: Call, id: number | undefined): number | string | null {
  return id === undefined ? null : wireId(call, id);
}
