import { isHolderGone } from "../model/directory.js";
import type { HolderId } from "../model/holder.js";
import { byName, type Named } from "../model/named.js";
import type { Route } from "../model/route.js";
import { type Account, accountOf } from "./account.js";
import type { Routes } from "./routes.js";

interface Answer {
  version: 1;
  portal: string;
  /** With `--snapshot`, when that was taken. */
  snapshotTime?: string;
  /** A sentence for each thing that the portal would not tell. */
  missing: string[];
}

/** What one person or group has on one dimension. */
export interface Reach {
  dimension: Named;
  /** They see every value, future ones included. */
  all: boolean;
  /** Every value that they are known to see. */
  values: Named[];
  routes: Route[];
}

export interface UserExplanation extends Answer {
  user: Account;
  groups: Named[];
  dimensions: Reach[];
}

export interface GroupExplanation extends Answer {
  group: Named;
  members: Account[];
  dimensions: Reach[];
}

export interface DimensionExplanation extends Answer {
  dimension: Named;
  value: Named | null;
  people: { user: Account; routes: Route[] }[];
}

export type Explanation = UserExplanation | GroupExplanation | DimensionExplanation;

function answerOf({ access: { snapshot } }: Routes): Answer {
  return { version: 1, portal: snapshot.portal, missing: [...snapshot.missing] };
}

/** Every dimension and value that a person reaches, with the routes. */
export function explainUser(routes: Routes, user: number, dimensions: readonly Named[]): UserExplanation {
  const { access } = routes;
  const reaches = dimensions.flatMap((dimension) => {
    const values = access.index(dimension.id).valuesIn(access.sees(user, dimension.id).sure);
    return reachOf(routes, { kind: "user", id: user }, { dimension, values, routes: routes.of(user, dimension.id) });
  });
  const account = accountOf(access.snapshot.directory, user);
  return { ...answerOf(routes), user: account, groups: routes.groupsOf(user), dimensions: reaches };
}

/** What a group gives each of its members. */
export function explainGroup(routes: Routes, id: number, dimensions: readonly Named[]): GroupExplanation {
  const { access } = routes;
  const { directory, membership } = access.snapshot;
  const group: HolderId = { kind: "group", id };
  const reaches = dimensions.flatMap((dimension) => {
    const values = access.index(dimension.id).valuesIn(access.visibleTo(access.group(id), dimension.id, "own").sure);
    return reachOf(routes, group, { dimension, values, routes: routes.ofGroup(id, dimension.id) });
  });
  const exists = (user: number): boolean => !isHolderGone(directory, { kind: "user", id: user });
  const members = [...membership.peopleIn(group)].filter(exists).map((user) => accountOf(directory, user));
  return { ...answerOf(routes), group: directory.group.named(id), members: members.sort(byName), dimensions: reaches };
}

function reachOf(routes: Routes, whose: HolderId, { dimension, values, routes: own }: Omit<Reach, "all">): Reach[] {
  const chained = own.map((route) => routes.withChains(route, whose, dimension.id));
  return own.length > 0 ? [{ dimension, all: own.some(({ what }) => what === "all"), values, routes: chained }] : [];
}

/** Everyone who reaches a dimension, or one value of it, with the routes. */
export function explainDimension(routes: Routes, dimension: Named, value: Named | null): DimensionExplanation {
  const { access } = routes;
  const wanted = value && access.index(dimension.id).setOf([value.id]);
  const people = routes.people([dimension]).flatMap(({ id }) => {
    const own = wanted === null ? routes.of(id, dimension.id) : routes.to(id, dimension.id, wanted);
    if (wanted !== null && own.some(({ what }) => what === "all"))
      own.push(...routes.possiblyTo(id, dimension.id, wanted));
    const chained = own.map((route) => routes.withChains(route, { kind: "user", id }, dimension.id));
    return own.length > 0 ? [{ user: accountOf(access.snapshot.directory, id), routes: chained }] : [];
  });
  return { ...answerOf(routes), dimension, value, people };
}
