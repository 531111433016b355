import { type Access, NO_VALUES } from "../model/access.js";
import { failure } from "../model/diagnostic.js";
import { type Directory, holderOf } from "../model/directory.js";
import { HOLDER_KINDS, type Holder, type HolderKind, holderKey } from "../model/holder.js";
import { label } from "../model/named.js";
import { didYouMean } from "../model/nearest.js";
import { knownDimensions, type Snapshot } from "../model/snapshot.js";
import { firstFew, quoted } from "../model/words.js";
import { findNamed } from "../resolve/find-named.js";

/** Turns the names that `grant` and `revoke` are given into the portal's ids. */

export interface Selectors {
  /** By name or email, or as `id:53`. */
  users?: readonly string[] | undefined;
  groups?: readonly string[] | undefined;
  /** It may be left out where only one dimension has the values. */
  dimensions?: readonly string[] | undefined;
  values?: readonly string[] | undefined;
  /** `all` or `inherited`, in place of values. */
  scope?: string | undefined;
  /** The right to edit the dimension. */
  edit?: boolean | undefined;
}

export interface RevokeSelectors extends Selectors {
  /** All that the holders have, on every dimension. */
  everything?: boolean | undefined;
  /** The direct grants that break the rule of this name. */
  rule?: string | undefined;
}

/** The holders as they were typed. */
export function holderNames(selectors: Selectors): { kind: HolderKind; name: string }[] {
  return HOLDER_KINDS.flatMap((kind) => [...new Set(selectors[`${kind}s`])].map((name) => ({ kind, name })));
}

export function holderNamed(directory: Directory, kind: HolderKind, name: string): Holder {
  return holderOf(directory, { kind, id: findNamed(kind, directory[kind], name) });
}

export function distinctHolders(holders: readonly Holder[]): Holder[] {
  return [...new Map(holders.map((holder) => [holderKey(holder), holder])).values()];
}

/** Null where neither dimensions nor values are given. */
export function selectedDimensions({ dimensions, values }: Selectors, snapshot: Snapshot): number[] | null {
  const { directory } = snapshot;
  if (dimensions) return [...new Set(dimensions.map((name) => findNamed("dimension", directory.dimension, name)))];
  if (!values) return null;
  const has = (id: number, text: string): boolean =>
    (["name", "key"] as const).some((field) => directory.values(id).find(field, text).length > 0);
  const fitting = knownDimensions(snapshot).filter((id) => values.some((text) => has(id, text)));
  if (fitting.length === 1) return fitting;

  const names = (ids: number[]): string => firstFew(ids, 10, (id) => label(directory.dimension.named(id)));
  if (fitting.length > 1)
    throw failure(
      "ambiguous-name",
      `These values fit several dimensions: ${names(fitting)}`,
      "Name one with --dimension.",
    );
  const [text = ""] = values;
  const all = knownDimensions(snapshot).flatMap((id) => Array.from(directory.values(id).all(), ({ name }) => name));
  const hint = didYouMean(text, all) ?? `Name its dimension with --dimension: ${names(knownDimensions(snapshot))}.`;
  throw failure("unknown-value", `No dimension has the value ${quoted(text)}`, hint);
}

/** What the values, the scope and the right to edit stand for on one dimension. Null where none of them is given. */
export function selectedAccess(
  { values, scope, edit = false }: Selectors,
  directory: Directory,
  dimension: number,
): Access | null {
  if (scope !== undefined && !["all", "inherited", "specific"].includes(scope)) {
    throw failure("usage", `There is no scope ${quoted(scope)}`, "Give all or inherited, or name the values.");
  }
  if (scope === "all" || scope === "inherited") {
    if (values)
      throw failure("usage", `The scope ${scope} cannot be given together with values`, "Give --scope or --value.");
    return { scope, edit, values: NO_VALUES };
  }
  if (scope && !values) throw failure("usage", "The scope specific needs values", "Name them with --value.");
  const owner = label(directory.dimension.named(dimension));
  const ids = values?.map((text) => findNamed("value", directory.values(dimension), text, owner));
  return ids || edit ? { scope: "specific", edit, values: new Set(ids) } : null;
}
