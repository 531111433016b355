import { groupBy } from "../../../model/collections.js";
import { counted, figure } from "../../../model/words.js";
import { changesSection } from "./changes.js";
import { type Child, disclosure, element, joined, table } from "./element.js";
import { amount, ancestorsOf, descendantsOf } from "./fold.js";
import {
  countedPeople,
  peopleCell,
  peopleList,
  personLink,
  section,
  tag,
  throughCell,
  title,
  valueLink,
  whyCell,
  whyColumn,
} from "./phrases.js";
import {
  enabledOn,
  gives,
  type Person,
  peopleOn,
  possibleRoutesTo,
  type Report,
  type Route,
  routesTo,
  type Value,
} from "./report.js";

/** Who sees one value, a row for each way in. Those to whom it was given come before those who see everything. */
export function valueAnswer(value: Value, report: Report): Child[] {
  const { dimension } = value;
  const [routes, disabled] = [only("enabled", routesTo(value)), only("disabled", routesTo(value))];
  const people = peopleOn(routes);
  const changes = report.since?.changes.filter((change) => change.values.has(value)) ?? [];
  const gained = new Set(changes.filter(({ effect }) => effect === "gain").flatMap((change) => change.people));
  const name = (person: Person): HTMLElement =>
    element("span", {}, joined([personLink(person), gained.has(person) && tag("new", "gain")], " "));

  const part = (heading: string, some: Route[], how: (route: Route) => Child[]): Child => {
    const why = whyColumn(dimension);
    const cells = (alike: Route[]): Child[][] => [
      throughCell(alike[0] as Route),
      peopleCell(inOrder(peopleOn(alike), report), name),
      how(alike[0] as Route),
      ...why.map(() => whyCell(alike.flatMap(({ grants }) => grants))),
    ];
    const rows = table(heading, ["Through", "People", "How", ...why], rowsOf(some, value), cells);
    return some.length > 0 && section(heading, countedPeople(peopleOn(some).size), rows);
  };
  const [wide, narrow] = [routes.filter(({ what }) => what === "all"), routes.filter(({ what }) => what !== "all")];
  const possible = only("enabled", possibleRoutesTo(value));
  const further = [...peopleOn(possible)].filter((person) => !people.has(person));
  const how = (route: Route): Child[] => howCell(route, value);
  const chain = ancestorsOf(value).flatMap((above) => [", under ", valueLink(above)]);
  return [
    title(value.name, [dimension.name, value.key && ` with the key ${value.key}`, ...chain]),
    element("p", { class: "sum" }, sum(people.size, further.length, peopleOn(disabled).size)),
    people.size > 0 && disclosure(["List them by name"], () => peopleList(inOrder(people, report), name), false),
    part("Given this value", narrow, how),
    part("Given all values", wide, how),
    part("May inherit it", possible, () => ["not known"]),
    part("Disabled accounts that would have it", disabled, how),
    seenBelow(value, people, report),
    ...report.dimensions
      .filter(({ parent, values }) => parent === dimension && values.some((each) => !each.parent))
      .map(({ name }) => element("p", { class: "none" }, [`Which values of ${name} lie under it is not fully known.`])),
    changesSection(changes, report, ["People"]),
  ];
}

function inOrder(people: ReadonlySet<Person>, report: Report): Person[] {
  return people.size > 1 ? report.people.filter((person) => people.has(person)) : [...people];
}

/** The same routes for those who can sign in, or for those who cannot. */
function only(accounts: "enabled" | "disabled", routes: readonly Route[]): Route[] {
  return routes
    .map((route) => ({
      ...route,
      people: route.people.filter(({ disabled }) => disabled === (accounts === "disabled")),
    }))
    .filter(({ people }) => people.length > 0);
}

function sum(people: number, possible: number, disabled: number): Child[] {
  return [
    element("b", {}, [people > 0 ? countedPeople(people) : "Nobody"]),
    people > 1 ? " have access." : " has access.",
    possible > 0 && ` ${figure(possible)} more may inherit it.`,
    disabled > 0 && ` ${counted(disabled, "disabled account")} would have it if enabled.`,
  ];
}

/** Direct grants that differ only in their person share a row. Groups come first. */
function rowsOf(routes: readonly Route[], value: Value): Route[][] {
  const likeness = (route: Route): string => {
    const grants = route.grants.map(({ holder, status, origins }) => [
      holder.kind === "user" || [holder.kind, holder.id],
      status,
      origins,
    ]);
    return JSON.stringify([route.what, grants, route.what === "inherited" && sourceOf(route, value)?.id]);
  };
  const isDirect = ([route]: Route[]): number => Number(route?.grants[0]?.holder.kind === "user");
  return [...groupBy(routes, likeness).values()].sort((a, b) => isDirect(a) - isDirect(b));
}

function howCell(route: Route, value: Value): Child[] {
  if (route.grants.length === 0) return ["only the portal's answer shows it"];
  if (route.what === "all") return [route.grants[0]?.holder.kind === "admins" ? "as an Admin" : "all values"];
  if (route.what === "values") return ["by name"];
  const source = sourceOf(route, value);
  return source ? ["inherited from ", valueLink(source)] : ["inherited"];
}

/** The nearest value above that the holder itself is given. Failing that, the parent, however it is seen. */
function sourceOf({ grants }: Route, value: Value): Value | null {
  const isGiven = (above: Value): boolean =>
    above.dimension.grants.some(
      (grant) => grant.holder === grants[0]?.holder && grant.what !== "inherited" && gives(grant, above),
    );
  return (grants.length === 1 && ancestorsOf(value).find(isGiven)) || value.parent;
}

/** Someone with a French store sees EMEA's data, and has no route to EMEA. */
function seenBelow(value: Value, people: ReadonlySet<Person>, report: Report): Child {
  const levels = [...descendantsOf(value)].filter(([dimension]) => dimension.covered);
  const rows = levels.map(([dimension, values]) => {
    const under = new Set(values);
    const reaching = dimension.routes.filter(
      (route) => route.what === "all" || [...route.values].some((each) => under.has(each)),
    );
    const others = new Set([...enabledOn(reaching)].filter((person) => !people.has(person)));
    return { words: `any of its ${amount(values.length, dimension)}`, others: inOrder(others, report) };
  });
  const count = new Set(rows.flatMap(({ others }) => others)).size;
  if (count === 0) return null;
  const heading = "Not given it, but something under it";
  const body = table(heading, ["Access to", "People"], rows, (row) => [[row.words], peopleCell(row.others)]);
  return section(heading, countedPeople(count), body);
}
