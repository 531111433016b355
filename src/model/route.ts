import type { Origin } from "./desired-state.js";
import type { LogEvent } from "./log.js";
import { label, type Named } from "./named.js";
import type { AccessItem } from "./people.js";
import { countedValues } from "./words.js";

/** Some of one holder's live access that the same grants stand behind. */
export interface DeclaredItem extends AccessItem {
  /**
   * Nothing declares `undeclared` or `unmanaged` access, and an apply leaves the second alone. Null without manifests.
   */
  status: "declared" | "expired" | "undeclared" | "unmanaged" | null;
  origins: Origin[];
}

/** When some of a route was granted, or when the person joined its group. `values` is empty unless it gives values. */
export type Granted = Omit<LogEvent, "what" | "holder" | "dimension" | "scope" | "edit">;

/** One way in which someone reaches some of a dimension. */
export interface Route extends DeclaredItem {
  /** `unknown`: the portal's own answer holds these values, and nothing that could be read accounts for them. */
  via: "direct" | "group" | "admin" | "all-access" | "unknown";
  group: Named | null;
  /** False where an inherited route may bring more than its `values`. */
  complete: boolean;
  /** For an inherited route, the grants further up that its values come from, where that is known. */
  chains?: Chain[];
  /** Only in `explain`, and only where the history shows it. */
  granted?: Granted[];
}

/** Inherited values, the values that they lie under, and the grant at the top. */
export interface Chain {
  values: Named[];
  /** From the parent dimension upwards. The last is what `from` gives. */
  under: { dimension: Named; values: Named[] }[];
  from: Omit<Route, "values" | "complete" | "chains">;
}

export function routeWords({ via, group, what }: Pick<Route, "via" | "group" | "what">): string {
  if (via === "admin") return "as an Admin";
  if (via === "unknown") return "by a route that could not be read";
  if (!group) return what === "inherited" ? "inherited, by a direct grant" : "direct";
  if (via === "all-access") return `through the All Access group ${label(group)}`;
  return `${what === "inherited" ? "inherited " : ""}through ${label(group)}`;
}

/** The same, as part of a sentence. */
export function wayWords(route: Pick<Route, "via" | "group" | "what">): string {
  return route.via === "direct" && route.what !== "inherited" ? "by a direct grant" : routeWords(route);
}

/** A few values by name, and more by their number: "France and Spain", or "7 countries". */
export function fewValues(values: readonly Named[], dimension: Named): string {
  if (values.length > 3) return countedValues(values.length, label(dimension));
  return values.length > 2
    ? `${values.slice(0, 2).map(label).join(", ")} and ${label(values[2] as Named)}`
    : values.map(label).join(" and ");
}

/** "Store 417, under Japan, under APAC, through Regional Managers" */
export function chainWords({ values, under, from }: Chain, dimension: Named): string {
  const steps = under.map((step) => `under ${fewValues(step.values, step.dimension)}`);
  const top = from.what === "all" ? ` (all of ${label(under.at(-1)?.dimension ?? dimension)})` : "";
  return [fewValues(values, dimension), ...steps, wayWords(from) + top].join(", ");
}
