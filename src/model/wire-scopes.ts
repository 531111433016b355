import type { Scope } from "./access.js";

/** The portal's words for each scope. */
export const WIRE_SCOPES: Record<Scope, string> = {
  all: "All Dimension Values",
  specific: "Specific Dimension Values",
  inherited: "Inherited from Parent",
};
