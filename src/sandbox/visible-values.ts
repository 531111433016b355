import type { Value } from "./data.js";
import type { Holder, Store } from "./store.js";
import type { Switches } from "./switches.js";

/** The values that someone sees on one dimension. */
type View = (dimension: number) => Value[];

/** Computed access: every value that a group or a user sees, across all dimensions. */
export function visibleValues(
  store: Store,
  holder: Holder,
  inheritFrom: Switches["inheritFrom"],
  cascade: Switches["cascade"] = "none",
): Value[] {
  if (!store.has(holder)) return [];
  if (seesEverything(store, holder)) return [...store.values.values()];
  const holders = holder.kind === "user" ? store.holdersFor(holder.id) : [holder];
  const mappings = holders.flatMap(({ kind, id }) => store.mappings[kind].select({ holder: id }));
  const dimensions = new Set(mappings.map((mapping) => mapping.dimension));
  for (const { id, parent, combines } of store.dimensions.values()) {
    if (combines || (cascade === "values" && parent !== undefined)) dimensions.add(id);
  }
  return [...dimensions].flatMap(combinedView(store, holders, { inheritFrom, cascade }));
}

export function seesEverything(store: Store, { kind, id }: Holder): boolean {
  if (kind === "group") return store.groups.get(id)?.allAccess === true;
  return store.users.get(id)?.type === "administrator" || store.groupsOf(id).some((group) => group.allAccess);
}

/** A user's own mapping always inherits from all that the user sees. Only what a group inherits from is unknown. */
function combinedView(
  store: Store,
  holders: Holder[],
  { inheritFrom, cascade }: Pick<Switches, "inheritFrom" | "cascade">,
): View {
  const known = new Map<number, Value[]>();
  const views = holders.map((holder) =>
    holder.kind === "group" && inheritFrom === "holder" ? ownView(store, holder) : viewOf(store, holder, total),
  );
  views.push(compoundView(store, total));
  if (cascade === "values") views.push((dimension) => passedDown(store, dimension, total));
  function total(dimension: number): Value[] {
    const values = known.get(dimension) ?? [...new Set(views.flatMap((view) => view(dimension)))];
    known.set(dimension, values);
    return values;
  }
  return total;
}

function ownView(store: Store, holder: Holder): View {
  const own: View = viewOf(store, holder, (parent) => own(parent));
  return own;
}

function viewOf(store: Store, { kind, id }: Holder, above: View): View {
  return (dimension) => {
    const belongs = (value: Value | undefined): value is Value => value?.dimension === dimension;
    const scope = store.mappings[kind].find(id, dimension)?.scope;
    if (scope === "all") return [...store.valuesIn(dimension)];
    if (scope === "specific") {
      const rows = store.valueRows[kind].select({ holder: id, dimension });
      return rows.map((row) => store.values.get(row.value)).filter(belongs);
    }
    return scope === "inherited" ? passedDown(store, dimension, above) : [];
  };
}

function passedDown(store: Store, dimension: number, above: View): Value[] {
  const parent = store.dimensions.get(dimension)?.parent;
  if (parent === undefined) return [];
  return above(parent).flatMap(({ id }) => store.childrenOf(id).filter((child) => child.dimension === dimension));
}

/** A compound dimension needs no grant of its own. */
function compoundView(store: Store, total: View): View {
  return (dimension) => {
    const parts = store.dimensions.get(dimension)?.combines;
    if (!parts) return [];
    const seen = new Set(parts.flatMap(total).map((value) => value.id));
    return store.valuesIn(dimension).filter((value) => value.combines?.every((part) => seen.has(part)));
  };
}
