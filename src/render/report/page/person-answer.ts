import { groupBy } from "../../../model/collections.js";
import { changesSection, changesThrough } from "./changes.js";
import { type Child, disclosure, element, joined, longList, small, table } from "./element.js";
import { findingsSection } from "./findings.js";
import { amount, type Branch, belowWords, descendantsOf, isWhole, someOf, treesOf } from "./fold.js";
import {
  addressOf,
  countedPeople,
  holderLink,
  peopleList,
  section,
  shareCell,
  tag,
  throughCell,
  title,
  valueLink,
  whyCell,
  whyColumn,
} from "./phrases.js";
import {
  type Dimension,
  gives,
  type Holder,
  isOpen,
  type Person,
  type Report,
  type Route,
  routeBy,
  routesOf,
  type Value,
  valuesGiven,
} from "./report.js";

export function personAnswer(person: Person, report: Report): Child[] {
  const groups = report.holders.filter(
    ({ kind, members }) => kind !== "user" && kind !== "admins" && members.includes(person),
  );
  const names = [person.fullName, person.email].map((text) => text && element("bdi", {}, [text]));
  const about = joined([...names, ...person.tags], " · ");
  const disabled =
    "This account is disabled, so it sees nothing now. What follows is what it would see if it were enabled.";
  const changes = report.since?.changes.filter(({ people }) => people.includes(person)) ?? [];
  return [
    title(person.name, [...about, person.disabled && " ", person.disabled && tag("disabled", "warn")]),
    groups.length > 0 && element("p", {}, ["Member of ", ...joined(groups.map(holderLink))]),
    person.disabled && element("p", { class: "notice" }, [disabled]),
    findingsSection(`user/${person.id}`, report),
    ...access(report, (dimension) => routesOf(person, dimension)),
    changesSection(changes, report, ["What"]),
  ];
}

/** What a group gives its members, and who they are. */
export function groupAnswer(holder: Holder, report: Report): Child[] {
  const { kind, name, members } = holder;
  const what = { admins: "Accounts of the type Admin", "all-access": "All Access group", group: "Group", user: "" };
  return [
    title(name, [`${what[kind]} · ${countedPeople(members.length)}`]),
    findingsSection(addressOf(holder), report),
    ...access(report, ({ grants }) => grants.filter((grant) => grant.holder === holder).map(routeBy)),
    ...report.dimensions.map((dimension) => seenByAll(holder, dimension)),
    changesSection(changesThrough(holder, report), report, ["People", "What"]),
    members.length > 0 && section("Members", countedPeople(members.length), peopleList(members)),
  ];
}

/** Without the hierarchy the portal tells what each person inherits, and never what a group passes down. */
function seenByAll(holder: Holder, dimension: Dimension): Child {
  const { members } = holder;
  if (members.length === 0 || !dimension.grants.some((grant) => grant.holder === holder && grant.open)) return null;
  const values = members.reduce((common, member) => {
    const routes = routesOf(member, dimension);
    return common.filter((value) => routes.some((route) => gives(route, value)));
  }, dimension.values);
  const note = `${someOf(values.length, dimension.values.length, dimension)}, through this group or otherwise`;
  return (
    values.length > 0 && section(`What every member sees of ${dimension.name}`, note, tree(treesOf(values), new Map()))
  );
}

function topOf(dimension: Dimension): Dimension {
  return dimension.parent ? topOf(dimension.parent) : dimension;
}

/** A section for each hierarchy: what is seen, folded, and then each route with its reason. */
function access(report: Report, routesOn: (dimension: Dimension) => Route[]): Child[] {
  const covered = report.dimensions.filter((dimension) => dimension.covered);
  const routes = new Map(covered.map((dimension) => [dimension, routesOn(dimension)]));
  const without = covered.filter((dimension) => routes.get(dimension)?.length === 0);
  const reached = covered.filter((dimension) => !without.includes(dimension));
  const sections = Array.from(groupBy(reached, topOf).values(), (dimensions) => {
    const levels = dimensions.map((dimension) => {
      const own = routes.get(dimension) ?? [];
      return { dimension, own, values: valuesGiven(own, dimension) };
    });
    const counts = levels.map(({ dimension, own, values }) => {
      if (own.some(({ what }) => what === "all")) return `all ${amount(values.length, dimension)}`;
      if (values.length === 0 && own.some(isOpen)) return `inherited values of ${dimension.name}`;
      return (own.some(isOpen) ? "at least " : "") + someOf(values.length, dimension.values.length, dimension);
    });
    const heading = dimensions.map(({ name }) => name).join(" › ");
    const why = [...new Set(dimensions.flatMap(whyColumn))];
    const rows = levels.flatMap(({ dimension, own }) => own.map((route) => ({ dimension, route })));
    const ways = table(
      `Routes to ${heading}`,
      ["Through", "Dimension", "Gives", ...why],
      rows,
      ({ dimension, route }) => [
        throughCell(route),
        [dimension.name],
        shareCell(route, dimension, isOpen(route)),
        ...why.map(() => whyCell(route.grants)),
      ],
    );
    return section(heading, counts.join(", "), tree(treesOf(levels.flatMap(({ values }) => values)), routes), ways);
  });
  const none = without.map(({ name }) => name).join(", ");
  return [...sections, none && element("p", { class: "none" }, [`No access to ${none}.`])];
}

const FIRST_BRANCHES = 30;

function tree(branches: readonly Branch[], routes: ReadonlyMap<Dimension, Route[]>): HTMLElement {
  const kind = branches.some(({ children }) => children.length > 0) ? "tree" : "names wide";
  return longList(kind, branches, FIRST_BRANCHES, (branch) => {
    const { value, given, children } = branch;
    if (children.length === 0) {
      const ways = routes.get(value.dimension) ?? [];
      const giving = ways.filter((route) => gives(route, value));
      // Where there is one route, the table below names it.
      const alone = seesNothingUnder(value, routes) && ": nothing under it";
      return [valueLink(value), alone, ways.length > 1 && small(` ${giving.map(routeWords).join(", ")}`)];
    }
    const line = [
      element(given ? "b" : "span", {}, [element("bdi", {}, [value.name])]),
      `: ${belowWords(branch)}`,
      !given && value.dimension.covered && small(` not the ${value.dimension.name} itself`),
    ];
    return [disclosure(line, () => tree(children, routes), !isWhole(branch))];
  });
}

/** For a value with no branches. It cannot be said while anything further down is in doubt or has no known parent. */
function seesNothingUnder(value: Value, routes: ReadonlyMap<Dimension, Route[]>): boolean {
  const below = [...descendantsOf(value).keys()];
  const isPlaced = (route: Route): boolean => !isOpen(route) && [...route.values].every(({ parent }) => parent);
  return below.length > 0 && below.every((dimension) => routes.get(dimension)?.every(isPlaced));
}

function routeWords({ grants }: Route): string {
  return grants.map(({ holder }) => (holder.kind === "user" ? "direct" : holder.name)).join(" or ") || "no grant";
}
