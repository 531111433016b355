import type { Call } from "./call.js";
import { Refusal } from "./reply.js";

export function isAdmin({ caller }: Call): boolean {
  return caller.user.type === "administrator";
}

export function requireAdminOrPower(call: Call): void {
  if (isAdmin(call) || call.caller.user.type === "power") return;
  throw new Refusal(403, "Forbidden: this call is for Admins and Power Users");
}

export function requireEdit(call: Call, dimension: number): void {
  requireAdminOrPower(call);
  if (isAdmin(call) || editableDimensions(call).has(dimension)) return;
  throw new Refusal(403, `Forbidden: you have no edit access to dimension ${dimension}`);
}

export function editableDimensions({ store, caller }: Call): Set<number> {
  const holders = store.holdersFor(caller.user.id);
  const mappings = holders.flatMap(({ kind, id }) => store.mappings[kind].select({ holder: id }));
  return new Set(mappings.filter((mapping) => mapping.edit).map((mapping) => mapping.dimension));
}
