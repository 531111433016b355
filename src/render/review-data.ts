import { accountOf } from "../effective/account.js";
import type { Census } from "../effective/census.js";
import type { Part } from "../effective/parts.js";
import type { Route, Routes } from "../effective/routes.js";
import { ascending, entryOf, groupBy } from "../model/collections.js";
import { holderOf } from "../model/directory.js";
import { type Holder, type HolderKey, holderKey } from "../model/holder.js";
import { byName, label, type Named } from "../model/named.js";
import type { PageData, PageDimension, PageHolder, PagePart, PagePerson } from "./page/page-data.js";
import { ACCOUNT_TYPES, declarationWords, routeWords } from "./route-words.js";
import { printable } from "./terminal-text.js";

const EVERYTHING: Part = { what: "all", values: [], status: null, origins: [] };

/** The page's data. It holds grants and members and the page adds them up: people times values would be too large. */
export function reviewData(census: Census, routes: Routes): PageData {
  const people = routes.people();
  const holders = new HolderList(census, people);
  const exempt = exemptGrants(census, holders);
  const dimensions = readingOrder(census, routes).map((dimension): PageDimension => {
    const values = valuesOn(census, routes, dimension.id);
    const places = new Map(values.map(({ id }, at) => [id, at]));
    const placesOf = (some: Named[]): number[] => some.flatMap(({ id }) => places.get(id) ?? []);
    const grants = [...routes.holdersOn(dimension.id).values()].map(({ holder, parts }) => ({
      holder: holders.placeOf(holder),
      parts: parts.map((part) =>
        pagePart(part, holder.kind === "user" ? "direct" : "group", holder, placesOf(part.values)),
      ),
    }));
    const parent = census.directory.dimension.get(dimension.id)?.parent;
    return {
      name: shown(dimension),
      parent: typeof parent === "number" ? shown(census.directory.dimension.named(parent)) : null,
      values: values.map(shown),
      grants: [...exempt, ...grants],
      inherited: inheritedOn(routes, people, dimension.id).map((heirs) => ({
        ...heirs,
        values: placesOf(heirs.values),
      })),
    };
  });
  return { people: people.map(({ id }) => pagePerson(census, id)), holders: holders.all, dimensions };
}

/** The dimensions with most holders first, each followed by those that inherit from it. */
function readingOrder({ dimensions, directory }: Census, routes: Routes): Named[] {
  const sorted = dimensions.toSorted((a, b) => routes.holdersOn(b.id).size - routes.holdersOn(a.id).size);
  const children = groupBy(sorted, ({ id }) => directory.dimension.get(id)?.parent ?? null);
  const ordered = new Set<Named>();
  const add = (dimension: Named): void => {
    if (ordered.has(dimension)) return;
    ordered.add(dimension);
    children.get(dimension.id)?.forEach(add);
  };
  [...(children.get(null) ?? []), ...sorted].forEach(add);
  return [...ordered];
}

function shown(named: Named): string {
  return printable(label(named));
}

class HolderList {
  readonly all: PageHolder[] = [];
  readonly #census: Census;
  readonly #people: Map<number, number>;
  readonly #places = new Map<HolderKey, number>();

  constructor(census: Census, people: Named[]) {
    this.#census = census;
    this.#people = new Map(people.map(({ id }, at) => [id, at]));
  }

  add(kind: PageHolder["kind"], name: string, users: Iterable<number>): number {
    const members = [...users].flatMap((user) => this.#people.get(user) ?? []).sort(ascending);
    return this.all.push({ kind, name, members }) - 1;
  }

  placeOf(holder: Holder): number {
    const add = (): number => this.add(holder.kind, shown(holder), this.#census.membership.peopleIn(holder));
    return entryOf(this.#places, holderKey(holder), add);
  }
}

function exemptGrants({ directory }: Census, holders: HolderList): PageDimension["grants"] {
  const grants = [...directory.group.all()]
    .filter(({ allAccess }) => allAccess)
    .map(({ id }) => holderOf(directory, { kind: "group", id }))
    .sort(byName)
    .map((group) => ({ holder: holders.placeOf(group), parts: [pagePart(EVERYTHING, "all-access", group, [])] }));
  const admins = [...directory.user.all()].filter(({ type }) => type === "admin").map(({ id }) => id);
  if (admins.length === 0) return grants;
  const parts = (["all", "edit"] as const).map((what) => pagePart({ ...EVERYTHING, what }, "admin", null, []));
  return [{ holder: holders.add("admins", "Admins", admins), parts }, ...grants];
}

function pagePart(part: Part, via: Route["via"], holder: Named | null, values: number[]): PagePart {
  const { what, status } = part;
  const route = printable(routeWords({ via, what, group: via === "direct" ? null : holder }));
  const undeclared = status === "undeclared" || status === "expired";
  return { what, values, route, notes: declarationWords(part).map(printable), undeclared };
}

function pagePerson({ directory }: Census, id: number): PagePerson {
  const account = accountOf(directory, id);
  const { fullName, type, disabled } = account;
  const tags = [type && type !== "regular" ? ACCOUNT_TYPES[type] : "", disabled ? "disabled" : ""].filter(Boolean);
  return { name: shown(account), fullName: printable(fullName ?? ""), tags, mayEdit: type !== "regular" };
}

/** The portal's list can be cut or refused, so every value that someone is known to have is added to it. */
function valuesOn({ directory, computed }: Census, routes: Routes, dimension: number): Named[] {
  const catalog = directory.values(dimension);
  const ids = new Set(Array.from(catalog.all(), ({ id }) => id));
  for (const { access } of routes.holdersOn(dimension).values()) for (const id of access.values) ids.add(id);
  for (const answer of new Set(computed.values())) for (const id of answer.get(dimension) ?? []) ids.add(id);
  return Array.from(ids, catalog.named).sort(byName);
}

function inheritedOn(routes: Routes, people: Named[], dimension: number): { people: number[]; values: Named[] }[] {
  const alike = new Map<Named[], number[]>();
  for (const [at, { id }] of people.entries()) {
    if (!routes.holdersFor(id, dimension).some(({ access }) => access.scope === "inherited")) continue;
    const values = routes.beyondGrants(id, dimension);
    if (values) entryOf(alike, values, () => []).push(at);
  }
  return Array.from(alike, ([values, heirs]) => ({ people: heirs, values }));
}
