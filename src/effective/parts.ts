import type { Access } from "../model/access.js";
import { groupBy, memoize } from "../model/collections.js";
import { type Grant, type Origin, originOf } from "../model/desired-state.js";
import { holderOf } from "../model/directory.js";
import { byHolder, type Holder, type HolderKey } from "../model/holder.js";
import { accessOf, holdingsOn } from "../model/live-state.js";
import { byName, type Named } from "../model/named.js";
import { standingUnder } from "../model/ownership.js";
import type { Share } from "../model/people.js";
import type { Census } from "./census.js";

/** A piece of one holder's live access that the same grants stand behind. */
export interface Part extends Share {
  /** Nothing declares `undeclared` or `unmanaged` access, and an apply leaves the second alone. Null without manifests. */
  status: "declared" | "expired" | "undeclared" | "unmanaged" | null;
  origins: Origin[];
}

export interface HolderAccess {
  holder: Holder;
  access: Access;
  parts: Part[];
}

/** The holders on a dimension, groups first, each with its access split by what declares it. */
export function holdersOn(census: Census, dimension: number): Map<HolderKey, HolderAccess> {
  const { live, directory, desired } = census;
  const wanted = desired?.find((each) => each.dimension.id === dimension);
  const standing = wanted && standingUnder(wanted.ownership);
  const origin = memoize((grant: Grant) => originOf(grant));
  const holders: [HolderKey, HolderAccess][] = [];
  for (const [key, holding] of holdingsOn(live, dimension)) {
    const access = accessOf(holding);
    if (!access) continue;
    const holder = holderOf(directory, holding);
    const otherwise = desired && (standing?.(holder) === "managed" ? "undeclared" : "unmanaged");
    const grants = wanted?.holders.get(key)?.grants ?? [];
    const parts = split(access, grants, directory.values(dimension).named).map(
      ({ behind, ...share }): Part => ({
        ...share,
        status: behind[0] ? (behind[0].expired ? "expired" : "declared") : otherwise,
        origins: behind.map(origin),
      }),
    );
    holders.push([key, { holder, access, parts }]);
  }
  return new Map(holders.sort(([, a], [, b]) => byHolder(a.holder, b.holder)));
}

function split(access: Access, grants: Grant[], valueName: (id: number) => Named): (Share & { behind: Grant[] })[] {
  const giving = (gives: (grant: Grant) => boolean): Grant[] => {
    const all = grants.filter(gives);
    return all.some(({ expired }) => !expired) ? all.filter(({ expired }) => !expired) : all;
  };
  const ofValue = ({ id }: Named): Grant[] => giving((grant) => grant.scope === "all" || grant.values.has(id));
  const places = new Map(grants.map((grant, at) => [grant, at]));
  const values = Array.from(access.values, valueName).sort(byName);
  const alike = groupBy(values, (value) => String(ofValue(value).map((grant) => places.get(grant))));

  const parts = [...alike.values()].map((same): Share & { behind: Grant[] } => {
    return { what: "values", values: same, behind: ofValue(same[0] as Named) };
  });
  if (access.scope !== "specific") {
    const behind = giving(({ scope }) => scope === "all" || scope === access.scope);
    parts.push({ what: access.scope, values: [], behind });
  }
  if (access.edit) parts.push({ what: "edit", values: [], behind: giving(({ edit }) => edit) });
  return parts;
}
