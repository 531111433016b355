import type { Named } from "./named.js";

export type Scope = "all" | "specific" | "inherited";

/** What one holder has on one dimension. No access is `null`. */
export interface Access {
  scope: Scope;
  edit: boolean;
  /** Value ids; empty unless the scope is `specific`. */
  values: ReadonlySet<number>;
}

/** An access as output shows it, with the names of its values. */
export interface NamedAccess {
  scope: Scope;
  edit: boolean;
  values: Named[];
}

export const NO_VALUES: ReadonlySet<number> = new Set();

/** Grants add up: values unite, edit holds if any gives it, and `all` covers the rest. */
export function sumAccess(grants: readonly Access[]): Access | null {
  if (grants.length <= 1) return grants[0] ?? null;
  const edit = grants.some((grant) => grant.edit);
  for (const scope of ["all", "inherited"] as const) {
    if (grants.some((grant) => grant.scope === scope)) return { scope, edit, values: NO_VALUES };
  }
  const values = new Set<number>();
  for (const grant of grants) for (const value of grant.values) values.add(value);
  return { scope: "specific", edit, values };
}

export function sameAccess(a: Access | null, b: Access | null): boolean {
  if (!a || !b) return a === b;
  if (a.scope !== b.scope || a.edit !== b.edit || a.values.size !== b.values.size) return false;
  for (const value of a.values) if (!b.values.has(value)) return false;
  return true;
}

/** What one access has and another lacks. */
export interface Surplus {
  /** A scope that the other does not cover. `specific` stands for a mapping where the other has none. */
  scope: Scope | null;
  edit: boolean;
  values: number[];
}

/** `surplus(after, before)` is what a change gives, and `surplus(before, after)` what it takes. */
export function surplus(access: Access | null, other: Access | null): Surplus {
  if (!access) return { scope: null, edit: false, values: [] };
  const edit = access.edit && !other?.edit;
  if (other?.scope === "all") return { scope: null, edit, values: [] };
  const covered = other !== null && (access.scope === other.scope || access.scope === "specific");
  const values = [...access.values].filter((value) => !other?.values.has(value));
  return { scope: covered ? null : access.scope, edit, values };
}

export function isNothing({ scope, edit, values }: Surplus): boolean {
  return scope === null && !edit && values.length === 0;
}

/** What two accesses both give. Of inherited values and listed ones nothing is known to be in both. */
export function commonAccess(a: Access | null, b: Access | null): Access | null {
  if (!a || !b) return null;
  const edit = a.edit && b.edit;
  if (a.scope === "all") return { scope: b.scope, edit, values: b.values };
  if (b.scope === "all") return { scope: a.scope, edit, values: a.values };
  const values = new Set([...a.values].filter((value) => b.values.has(value)));
  return { scope: a.scope === b.scope ? a.scope : "specific", edit, values };
}

export function asAccess({ scope, edit, values }: Surplus): Access {
  return { scope: scope ?? "specific", edit, values: new Set(values) };
}

/** The scope `all` or `inherited`: any value may be among those that it gives. */
export function hasWideScope({ scope }: Surplus | Access): boolean {
  return scope === "all" || scope === "inherited";
}

export function showsValues(part: Surplus | Access): boolean {
  return hasWideScope(part) || ("size" in part.values ? part.values.size : part.values.length) > 0;
}

/** More than a mapping with nothing in it. */
export function hasContent(part: Surplus | Access): boolean {
  return part.edit || showsValues(part);
}
