// The page's data with its numbers turned into objects, and the two questions that can be put to it.
// The data holds grants and members, and they are added up only for the person or value that is asked about.

import type {
  FindingHeading,
  PageChange,
  PageData,
  PageDimension,
  PageFinding,
  PageHolder,
  PageOrigin,
  PagePerson,
  What,
} from "./page-data.js";

export type Person = PagePerson;

export interface Holder extends Omit<PageHolder, "members"> {
  members: Person[];
}

export interface Value {
  id: number;
  name: string;
  key: string | null;
  dimension: Dimension;
  parent: Value | null;
  children: Value[];
  gone: boolean;
}

export interface Share {
  what: What;
  values: ReadonlySet<Value>;
}

export interface Grant extends Share {
  holder: Holder;
  open: boolean;
  status: PageDimension["grants"][number]["status"];
  origins: PageOrigin[];
}

/** One way in which some people reach a part of a dimension. */
export interface Route extends Share {
  /** Several where it is not known which of them brings a value, and none where no grant explains the values. */
  grants: Grant[];
  maybe: ReadonlySet<Value> | "any";
  people: Person[];
}

export interface Dimension extends Pick<PageDimension, "id" | "name" | "covered"> {
  parent: Dimension | null;
  values: Value[];
  grants: Grant[];
  routes: Route[];
}

export interface Change extends Pick<PageChange, "what" | "effect" | "cause" | "groups" | "ofValues"> {
  values: ReadonlySet<Value>;
  dimension: Dimension | null;
  people: Person[];
}

interface ShownFinding extends Pick<PageFinding, "about" | "lines"> {
  heading: FindingHeading;
}

export interface Report {
  findings: ShownFinding[];
  people: Person[];
  holders: Holder[];
  /** Each is followed by those that lie under it. */
  dimensions: Dimension[];
  since: { time: string; changes: Change[] } | null;
}

const NO_VALUES: ReadonlySet<Value> = new Set();

function pick<T>(list: readonly T[], places: readonly number[]): T[] {
  return places.map((at) => list[at] as T);
}

export function openReport(data: PageData): Report {
  const { people } = data;
  const holders = data.holders.map((holder) => ({ ...holder, members: pick(people, holder.members) }));
  const opened: { dimension: Dimension; values: Value[]; sets: ReadonlySet<Value>[] }[] = [];
  for (const stored of data.dimensions) {
    const { id, name, covered } = stored;
    const above = opened[stored.parent ?? -1];
    const parent = above?.dimension ?? null;
    const dimension: Dimension = { id, name, covered, parent, values: [], grants: [], routes: [] };
    const values = stored.values.map(({ id, name, key = null, parent = -1, gone = false }): Value => {
      return { id, name, key, dimension, parent: above?.values[parent] ?? null, children: [], gone };
    });
    dimension.values = values.filter(({ gone }) => !gone);
    for (const value of dimension.values) value.parent?.children.push(value);

    const sets = stored.sets.map((set) => new Set(pick(values, set)));
    dimension.grants = stored.grants.map(({ holder, set, origins, ...rest }) => ({
      ...rest,
      holder: holders[holder] as Holder,
      values: sets[set] ?? NO_VALUES,
      origins: pick(data.origins, origins),
    }));
    dimension.routes = [
      ...dimension.grants.filter(({ what }) => what !== "inherited").map(routeBy),
      ...stored.inheritances.map(
        (each): Route => ({
          what: each.grants.length > 0 ? "inherited" : "values",
          values: sets[each.set] ?? NO_VALUES,
          maybe: each.maybe === "any" ? "any" : (sets[each.maybe] ?? NO_VALUES),
          grants: pick(dimension.grants, each.grants),
          people: pick(people, each.people),
        }),
      ),
    ];
    opened.push({ dimension, values, sets });
  }

  const change = ({ dimension, set, ...rest }: PageChange): Change => {
    const on = opened[dimension ?? -1];
    const values = on?.sets[set] ?? NO_VALUES;
    return { ...rest, dimension: on?.dimension ?? null, values, people: pick(people, rest.people) };
  };
  const since = data.since && { time: data.since.time, changes: data.since.changes.map(change) };
  const findings = data.findings.map((each) => ({ ...each, heading: data.headings[each.heading] as FindingHeading }));
  return { people, holders, dimensions: opened.map(({ dimension }) => dimension), findings, since };
}

/** The portal ignores the edit right of a Regular user. */
export function routeBy(grant: Grant): Route {
  const { what, values, holder, open } = grant;
  const people = what === "edit" ? holder.members.filter(({ mayEdit }) => mayEdit) : holder.members;
  return { what, values, grants: [grant], maybe: open ? "any" : NO_VALUES, people };
}

export function gives({ what, values }: Share, value: Value): boolean {
  return what === "all" ? !value.gone : values.has(value);
}

export function isOpen({ maybe }: Route): boolean {
  return maybe === "any" || maybe.size > 0;
}

export function peopleOn(routes: readonly Route[]): Set<Person> {
  const people = new Set<Person>();
  for (const route of routes) for (const person of route.people) people.add(person);
  return people;
}

/** A disabled account keeps its grants, but sees nothing until it is enabled again. */
export function enabledOn(routes: readonly Route[]): Set<Person> {
  return new Set([...peopleOn(routes)].filter(({ disabled }) => !disabled));
}

/** False for a grant of no values, and for one that inherits none. */
export function givesAnything(route: Route): boolean {
  return route.what === "all" || route.what === "edit" || route.values.size > 0 || isOpen(route);
}

export function routesTo(value: Value): Route[] {
  return value.dimension.routes.filter((route) => route.people.length > 0 && gives(route, value));
}

/**
 * The routes that may bring a value, each with those of its people who are not known to be given it. That includes
 * someone who sees all values: the portal's answer for them cannot show what their other routes bring.
 */
export function possibleRoutesTo(value: Value): Route[] {
  const certain = peopleOn(routesTo(value).filter(({ what }) => what !== "all"));
  return value.dimension.routes
    .filter(({ maybe }) => maybe === "any" || maybe.has(value))
    .map((route) => ({ ...route, people: route.people.filter((person) => !certain.has(person)) }))
    .filter(({ people }) => people.length > 0);
}

export function routesOf(person: Person, dimension: Dimension): Route[] {
  return dimension.routes.filter(({ people }) => people.includes(person));
}

/** In the dimension's order. */
export function valuesGiven(shares: readonly Share[], dimension: Dimension): Value[] {
  return dimension.values.filter((value) => shares.some((share) => gives(share, value)));
}
