import type { NamedAccess } from "./access.js";
import { byName, label } from "./named.js";
import { firstFew } from "./words.js";

/** "all values", "inherited" or "EMEA, APAC". */
export function scopeWords({ scope, values }: NamedAccess, most: number): string {
  if (scope !== "specific") return scope === "all" ? "all values" : "inherited";
  return values.length > 0 ? firstFew(values.toSorted(byName), most, label) : "no values";
}

export function accessWords(access: NamedAccess, most: number): string {
  return scopeWords(access, most) + (access.edit ? ", can edit" : "");
}
