import { byName, label, type Named } from "../model/named.js";
import { firstFew } from "../model/words.js";
import { type Account, accountOf } from "./account.js";
import type { Census } from "./census.js";
import { type Route, Routes } from "./routes.js";

interface Answer {
  version: 1;
  portal: string;
  /** A sentence for each thing that the portal would not tell. */
  missing: string[];
}

/** What one person has on one dimension. */
interface Reach {
  dimension: Named;
  /** The person sees every value, future ones included. */
  all: boolean;
  /** Every value that the person is known to see. */
  values: Named[];
  routes: Route[];
}

export interface UserExplanation extends Answer {
  user: Account;
  groups: Named[];
  dimensions: Reach[];
}

export interface DimensionExplanation extends Answer {
  dimension: Named;
  value: Named | null;
  people: { user: Account; routes: Route[] }[];
}

export type Explanation = UserExplanation | DimensionExplanation;

/** Every dimension and value that a person reaches, with the routes. */
export function explainUser(census: Census, user: number): UserExplanation {
  const { portal, directory } = census;
  const routes = new Routes(census);
  const dimensions = census.dimensions
    .map((dimension) => reachOf(census, user, dimension, routes.of(user, dimension.id)))
    .filter((reach) => reach.routes.length > 0);
  const missing = [...census.missing, ...dimensions.flatMap((reach) => disagreement(census, user, reach))];
  return { version: 1, portal, missing, user: accountOf(directory, user), groups: routes.groupsOf(user), dimensions };
}

function reachOf({ directory, computed }: Census, user: number, dimension: Named, routes: Route[]): Reach {
  const catalog = directory.values(dimension.id);
  const all = routes.some(({ what }) => what === "all");
  const known = [...(all ? catalog.all() : []), ...routes.flatMap(({ values }) => values)].map(({ id }) => id);
  const answer = computed.get(user);
  const ids = answer ? (answer.get(dimension.id) ?? []) : new Set(known);
  return { dimension, all, values: Array.from(ids, catalog.named).sort(byName), routes };
}

function disagreement({ computed }: Census, user: number, { dimension, routes }: Reach): string[] {
  const answer = computed.get(user);
  if (!answer) return [];
  const granted = new Set(routes.flatMap(({ values }) => values));
  const absent = [...granted].filter(({ id }) => !answer.get(dimension.id)?.has(id));
  if (absent.length === 0) return [];
  return [`The portal's own answer leaves out ${firstFew(absent, 5, label)} on ${label(dimension)}, though granted.`];
}

/** Everyone who reaches a dimension, or one value of it, with the routes. */
export function explainDimension(census: Census, dimension: Named, value: Named | null): DimensionExplanation {
  const { portal, directory, missing } = census;
  const routes = new Routes(census);
  const people = routes.people().flatMap(({ id }) => {
    const all = routes.of(id, dimension.id);
    const own = value ? routesTo(value, all) : all;
    return own.length > 0 ? [{ user: accountOf(directory, id), routes: own }] : [];
  });
  return { version: 1, portal, missing, dimension, value, people };
}

/** An inherited route whose values are not known is kept, unless the person has the value for certain. */
function routesTo(value: Named, routes: readonly Route[]): Route[] {
  const certain = routes.flatMap((route) => {
    if (route.what === "all") return [route];
    return route.values.some(({ id }) => id === value.id) ? [{ ...route, values: [value] }] : [];
  });
  return certain.length > 0 ? certain : routes.filter(({ complete }) => !complete);
}
