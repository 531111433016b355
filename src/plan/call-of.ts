import type { NamedAccess } from "../model/access.js";
import { perKind } from "../model/holder.js";
import type { Call } from "../model/plan.js";
import { WIRE_SCOPES } from "../model/wire-scopes.js";
import type { Step } from "./order.js";

const PATHS = perKind((kind) => ({ mappings: `/api/${kind}_dimension`, values: `/api/${kind}_dimension_value` }));

/** The only place where a write's path and body are made, so no stored file can aim one elsewhere. */
export function callOf(step: Step): Call {
  const { wave, change } = step;
  const { kind, id } = change.holder;
  const { mappings, values } = PATHS[kind];
  const dimension = change.dimension.id;
  switch (step.op) {
    case "create":
      return { wave, method: "POST", path: mappings, body: { [kind]: id, dimension, ...settings(step.access) } };
    case "update":
      return { wave, method: "PUT", path: `${mappings}/id/${change.stored.mapping?.id}`, body: settings(step.access) };
    case "delete":
      return { wave, method: "DELETE", path: `${mappings}/id/${change.stored.mapping?.id}`, body: null };
    case "add-value":
      return { wave, method: "POST", path: values, body: { [kind]: id, dimension, dimension_value: step.value } };
    case "delete-value":
      return { wave, method: "DELETE", path: `${values}/id/${step.row}`, body: null };
  }
}

/** Always both: a PUT resets the one that is left out. */
function settings({ edit, scope }: NamedAccess): Record<string, string> {
  return { edit_access: edit ? "Y" : "N", scope_of_access: WIRE_SCOPES[scope] };
}
