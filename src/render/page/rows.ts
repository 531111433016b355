import { entryOf, memoize } from "../../model/collections.js";
import { counted } from "../../model/words.js";
import type { PageData, PageDimension, PageHolder, PagePart, PagePerson } from "./page-data.js";

/** A route to a part of a dimension. */
export interface Way extends Omit<PagePart, "values"> {
  /** Null where it is not known which values are inherited. */
  values: ReadonlySet<number> | null;
}

export type Subject = PageHolder | PagePerson;

/** A holder or a person, and all that it has on one dimension. */
export interface Row {
  subject: Subject;
  ways: Way[];
  /** How many values it is known to see. */
  count: number;
}

export function isHolder(subject: Subject): subject is PageHolder {
  return "members" in subject;
}

export function describe(subject: Subject, { people }: PageData): string {
  if (!isHolder(subject)) return [subject.fullName, ...subject.tags].filter(Boolean).join(" · ");
  const size = counted(subject.members.length, "person", "people");
  if (subject.kind !== "user") return subject.kind === "group" ? `group · ${size}` : size;
  return ["user", ...(people[subject.members[0] ?? -1]?.tags ?? [])].join(" · ");
}

export function waysTo(row: Row, value: number): Way[] {
  return row.ways.filter(({ what, values }) => what === "all" || values?.has(value));
}

export function seesAll(row: Row): boolean {
  return row.ways.some(({ what }) => what === "all");
}

export function isUntold(row: Row): boolean {
  return !seesAll(row) && row.ways.some(({ values }) => values === null);
}

/** The rows of one dimension, those who see most first. People are added up only once they are asked for. */
export class Rows {
  readonly dimension: PageDimension;
  readonly holders: Row[];
  readonly #data: PageData;
  #people: Row[] | undefined;

  constructor(data: PageData, dimension: PageDimension) {
    this.#data = data;
    this.dimension = dimension;
    const ways = new Map<Subject, Way[]>();
    for (const { holder, parts } of dimension.grants) {
      const own = parts.map((part) => ({ ...part, values: part.what === "inherited" ? null : new Set(part.values) }));
      entryOf(ways, data.holders[holder] as PageHolder, () => []).push(...own);
    }
    this.holders = this.#ranked(ways);
  }

  get people(): Row[] {
    this.#people ??= this.#ranked(this.#waysOfPeople());
    return this.#people;
  }

  #waysOfPeople(): Map<Subject, Way[]> {
    const setOf = memoize((values: number[]) => new Set(values));
    const inherited = new Map(
      this.dimension.inherited.flatMap(({ people, values }) => people.map((at) => [at, values])),
    );
    const byPlace = new Map<number, Way[]>();
    for (const { subject, ways } of this.holders) {
      for (const at of (subject as PageHolder).members) {
        const values = inherited.get(at);
        for (const way of ways) {
          if (way.what === "edit" && !this.#data.people[at]?.mayEdit) continue;
          entryOf(byPlace, at, () => []).push(
            way.what === "inherited" && values ? { ...way, values: setOf(values) } : way,
          );
        }
      }
    }
    const sorted = [...byPlace].sort(([a], [b]) => a - b);
    return new Map(sorted.map(([at, ways]) => [this.#data.people[at] as PagePerson, ways]));
  }

  #ranked(all: Map<Subject, Way[]>): Row[] {
    const total = this.dimension.values.length;
    const lastSeenBy = new Int32Array(total).fill(-1);
    const rows = Array.from(all, ([subject, ways], at): Row => {
      const row = { subject, ways, count: 0 };
      if (seesAll(row)) return { ...row, count: total };
      for (const value of ways.flatMap(({ values }) => [...(values ?? [])])) {
        if (lastSeenBy[value] !== at) row.count++;
        lastSeenBy[value] = at;
      }
      return row;
    });
    return rows.sort((a, b) => b.count - a.count);
  }
}
