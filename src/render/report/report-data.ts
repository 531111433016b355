// The page's data holds grants and members, which the page adds up, and each distinct list of values once.
// People times values would be too large to write or to open.

import { accountOf } from "../../effective/account.js";
import type { HolderAccess } from "../../effective/holder-access.js";
import type { Routes } from "../../effective/routes.js";
import type { AccessFinding } from "../../findings/access-finding.js";
import { entryOf, groupBy, memoize } from "../../model/collections.js";
import type { Cause } from "../../model/diff.js";
import { isHolderGone } from "../../model/directory.js";
import { dimensionsAbove, type Hierarchy, valuesAbove } from "../../model/hierarchy.js";
import { type HolderKey, holderKey } from "../../model/holder.js";
import { byName, label, type Named } from "../../model/named.js";
import type { Route } from "../../model/route.js";
import type { Snapshot } from "../../model/snapshot.js";
import { hedgedWhyWords } from "../history/diff-words.js";
import { timeWords } from "../history/snapshot-words.js";
import { ACCOUNT_TYPES } from "../people/route-words.js";
import { printable } from "../terminal/terminal-text.js";
import { FINDING_WORDS, findingLines, headingOf } from "./finding-words.js";
import type * as Page from "./page/page-data.js";
import { type ReportInput, withChanged } from "./report-input.js";
import { SharedLists, ValueSets } from "./shared-lists.js";

export function reportData(input: ReportInput, routes: Routes, findings: readonly AccessFinding[]): Page.PageData {
  const { snapshot, dimensions, since } = input;
  // Those without access are there too: "nothing" is an answer.
  const accounts = routes.access.people().map(snapshot.directory.user.named).sort(byName);
  const people = withChanged(accounts, input);
  const lists = new SharedLists(snapshot, people, accounts);

  const order = readingOrder(input, routes);
  const sets = new Map<number, ValueSets>();
  const pageDimensions = order.map((dimension): Page.PageDimension => {
    const { id } = dimension;
    const covered = dimensions.some((each) => each.id === id);
    const parent = snapshot.hierarchy.levels.get(id)?.parent ?? -1;
    const own = new ValueSets(snapshot, id, sets.get(parent));
    const place = sets.has(parent) ? order.findIndex((each) => each.id === parent) : null;
    sets.set(id, own);
    const access = covered ? accessOn(id, { snapshot, routes, lists, sets: own }) : { grants: [], inheritances: [] };
    return { id, name: shown(dimension), parent: place, covered, values: own.values, sets: own.sets, ...access };
  });

  const changes = since?.changes.map((change): Page.PageChange => {
    const { effect, what, dimension, values, causes } = change;
    return {
      effect,
      what,
      dimension: dimension && order.findIndex(({ id }) => id === dimension.id),
      set: sets.get(dimension?.id ?? -1)?.placeOf(values, effect === "lose") ?? 0,
      people: change.people.map(({ id }) => lists.person(id)),
      cause: printable(hedgedWhyWords(change)),
      groups: causes.flatMap(groupBehind),
      ofValues: causes.some(({ kind }) => kind === "new-value" || kind === "moved-value" || kind === "deleted-value"),
    };
  });
  return {
    people: people.map((person) => pagePerson(snapshot, person)),
    holders: lists.holders,
    origins: lists.origins,
    dimensions: pageDimensions,
    since: since && { time: timeWords(since.before), changes: changes ?? [] },
    ...pageFindings(findings),
  };
}

function groupBehind(cause: Cause): number[] {
  if (cause.kind === "grant") return cause.holder.kind === "group" ? [cause.holder.id] : [];
  return "group" in cause ? [cause.group.id] : [];
}

function pageFindings(all: readonly AccessFinding[]): Pick<Page.PageData, "findings" | "headings"> {
  const headings: Page.FindingHeading[] = [];
  const places = new Map<string, number>();
  const linesOf = findingLines();
  const findings = all.map((finding): Page.PageFinding => {
    const { id, kind, holder } = finding;
    const own = headingOf(finding);
    const heading = entryOf(places, own.title, () => headings.push(own) - 1);
    const lines = FINDING_WORDS[kind].counted ? [] : linesOf(finding);
    return { id, heading, about: `${holder.kind}/${holder.id}`, lines };
  });
  return { findings, headings };
}

/** The dimensions with most holders first, each followed by those under it. Those above come along, for folding. */
function readingOrder({ snapshot, dimensions }: ReportInput, routes: Routes): Named[] {
  const { hierarchy, directory } = snapshot;
  const ids = new Set(dimensions.flatMap(({ id }) => [id, ...dimensionsAbove(hierarchy, id)]));
  const size = (id: number): number =>
    [...ids]
      .filter((each) => each === id || dimensionsAbove(hierarchy, each).includes(id))
      .reduce((sum, each) => sum + routes.holdersOn(each).size, 0);
  const sizes = new Map([...ids].map((id) => [id, size(id)]));
  const sorted = [...ids].sort((a, b) => (sizes.get(b) ?? 0) - (sizes.get(a) ?? 0));
  const children = groupBy(sorted, (id) => hierarchy.levels.get(id)?.parent ?? null);
  const ordered = new Set<number>();
  const add = (id: number): void => {
    if (ordered.has(id)) return;
    ordered.add(id);
    children.get(id)?.forEach(add);
  };
  [...(children.get(null) ?? []), ...sorted].forEach(add);
  return Array.from(ordered, directory.dimension.named);
}

function shown(named: Named): string {
  return printable(label(named));
}

function pagePerson({ directory }: Snapshot, person: Named): Page.PagePerson {
  const { fullName, type, disabled } = accountOf(directory, person.id);
  const deleted = isHolderGone(directory, { kind: "user", id: person.id });
  return {
    id: person.id,
    name: shown(person),
    fullName: printable(fullName ?? ""),
    email: printable(directory.user.get(person.id)?.email ?? ""),
    tags: deleted ? ["deleted account"] : type && type !== "regular" ? [ACCOUNT_TYPES[type]] : [],
    disabled: disabled === true,
    mayEdit: type !== "regular",
  };
}

interface Context {
  snapshot: Snapshot;
  routes: Routes;
  lists: SharedLists;
  sets: ValueSets;
}

function accessOn(dimension: number, context: Context): Pick<Page.PageDimension, "grants" | "inheritances"> {
  const { snapshot, routes, lists, sets } = context;
  const none = { set: sets.placeOf([]), open: false, status: null, origins: [] };
  const grants: Page.PageGrant[] = lists.exemptions.map((exemption) => ({ ...exemption, ...none }));
  const inheriting = new Map<HolderKey, number>();
  // Most people inherit just what their groups are known to pass down. The rest are worked out one by one.
  const passedDown: { grant: number; set: number; members: number[] }[] = [];
  const singly = new Set(snapshot.answers.keys());
  for (const [key, held] of routes.holdersOn(dimension)) {
    const holder = lists.holder(held.holder);
    for (const { what, values, status, origins } of held.items) {
      const route = what === "inherited" ? inheritedBy(held, dimension, routes) : undefined;
      const [set, open] = [sets.placeOf(route?.values ?? values), route?.complete === false];
      grants.push({ holder, what, set, open, status, origins: origins.map(lists.origin) });
      if (what !== "inherited") continue;
      inheriting.set(key, grants.length - 1);
      const members = [...snapshot.membership.peopleIn(held.holder)];
      const isSettled = held.holder.kind === "group" && !open && snapshot.hierarchy.groupsInherit === "own";
      if (isSettled) passedDown.push({ grant: grants.length - 1, set, members });
      else for (const user of members) singly.add(user);
    }
  }

  const alike = new Map<string, Page.PageInheritance>();
  const add = (behind: number[], set: number, maybe: number | "any", users: number[]): void => {
    const { people } = entryOf(alike, `${behind}/${set}/${maybe}`, () => ({ grants: behind, set, maybe, people: [] }));
    for (const person of lists.existing(users)) people.push(person);
  };
  for (const { grant, set, members } of passedDown) {
    const others = members.filter((user) => !singly.has(user));
    add([grant], set, none.set, others);
  }
  const attributed = attribution(snapshot.hierarchy, dimension);
  for (const user of singly) {
    const own = routes.of(user, dimension).filter(({ what, via }) => what === "inherited" || via === "unknown");
    for (const { ways, values } of attributed(own)) {
      const behind = ways.flatMap(({ via, group }) => {
        const key = holderKey(group ? { kind: "group", id: group.id } : { kind: "user", id: user });
        return via === "unknown" ? [] : (inheriting.get(key) ?? []);
      });
      const doubts = ways.every(({ complete }) => complete) ? null : inDoubt(user, dimension, routes);
      add(behind, sets.placeOf(values), doubts?.length === 0 ? "any" : sets.placeOf(doubts ?? []), [user]);
    }
  }
  return { grants, inheritances: [...alike.values()] };
}

function inDoubt(user: number, dimension: number, { access }: Routes): Named[] {
  const { sure, possible } = access.sees(user, dimension);
  return access.index(dimension).valuesIn(possible & ~sure);
}

/**
 * One person's values by the routes that bring them. Where a value's ancestry is unknown, only the portal's answer has
 * it, and every route that may bring it lists it. The page then names those routes as alternatives.
 */
function attribution(hierarchy: Hierarchy, dimension: number): (own: Route[]) => { ways: Route[]; values: Named[] }[] {
  const depth = Math.max(1, dimensionsAbove(hierarchy, dimension).length);
  const unplaced = memoize((values: Named[]) =>
    values.filter(({ id }) => valuesAbove(hierarchy, { dimension, value: id }).length < depth),
  );
  return (own) => {
    const separate = own.map((route) => ({ ways: [route], values: route.values }));
    if (own.length < 2) return separate;
    const bringing = new Map<Named, Route[]>();
    for (const route of own) for (const value of unplaced(route.values)) entryOf(bringing, value, () => []).push(route);
    const shared = new Map([...bringing].filter(([, ways]) => ways.length > 1));
    if (shared.size === 0) return separate;
    const pools = groupBy(shared, ([, ways]) => String(ways.map((route) => own.indexOf(route))));
    return [
      ...separate
        .map(({ ways, values }) => ({ ways, values: values.filter((value) => !shared.has(value)) }))
        .filter(({ values }) => values.length > 0),
      ...Array.from(pools.values(), (pool) => ({ ways: pool[0]?.[1] ?? [], values: pool.map(([value]) => value) })),
    ];
  };
}

function inheritedBy({ holder }: HolderAccess, dimension: number, routes: Routes): Route | undefined {
  const all = holder.kind === "group" ? routes.ofGroup(holder.id, dimension) : routes.of(holder.id, dimension);
  return all.find(({ what, via }) => what === "inherited" && via === (holder.kind === "group" ? "group" : "direct"));
}
