import { ascending, entryOf, memoize } from "../../model/collections.js";
import type { Origin } from "../../model/desired-state.js";
import { listsEveryValue } from "../../model/directory.js";
import { type Holder, type HolderKey, holderKey } from "../../model/holder.js";
import { byName, label, type Named } from "../../model/named.js";
import type { Snapshot } from "../../model/snapshot.js";
import { shortTime } from "../../model/words.js";
import { printable } from "../terminal/terminal-text.js";
import type * as Page from "./page/page-data.js";

/** The people, holders and origins that all dimensions refer to. */
export class SharedLists {
  readonly holders: Page.PageHolder[] = [];
  readonly origins: Page.PageOrigin[] = [];
  /** What Admins and All Access groups have on every dimension. */
  readonly exemptions: { holder: number; what: Page.What }[] = [];
  readonly #snapshot: Snapshot;
  readonly #people: Map<number, number>;
  readonly #accounts: Set<number>;
  readonly #holders = new Map<HolderKey, number>();

  constructor(snapshot: Snapshot, people: readonly Named[], accounts: readonly Named[]) {
    const { user, group } = snapshot.directory;
    this.#snapshot = snapshot;
    this.#people = new Map(people.map(({ id }, at) => [id, at]));
    this.#accounts = new Set(accounts.map(({ id }) => id));
    const members = this.existing([...user.all()].filter(({ type }) => type === "admin").map(({ id }) => id));
    if (members.length > 0) {
      const holder = this.holders.push({ kind: "admins", id: 0, name: "Admins", members }) - 1;
      this.exemptions.push({ holder, what: "all" }, { holder, what: "edit" });
    }
    for (const named of Array.from(group.all(), ({ id }) => group.named(id)).sort(byName)) {
      const holder = this.holder({ kind: "group", ...named });
      if (group.get(named.id)?.allAccess) this.exemptions.push({ holder, what: "all" });
    }
  }

  person(user: number): number {
    return this.#people.get(user) as number;
  }

  /** It leaves out a deleted user whose rows or memberships have stayed behind. */
  existing(users: Iterable<number>): number[] {
    return [...users]
      .filter((user) => this.#accounts.has(user))
      .map((user) => this.person(user))
      .sort(ascending);
  }

  holder(holder: Holder): number {
    return entryOf(this.#holders, holderKey(holder), () => {
      const { directory, membership } = this.#snapshot;
      const kind = holder.kind === "group" && directory.group.get(holder.id)?.allAccess ? "all-access" : holder.kind;
      const members = this.existing(membership.peopleIn(holder));
      return this.holders.push({ kind, id: holder.id, name: printable(label(holder)), members }) - 1;
    });
  }

  readonly origin = memoize(({ file, line, reason, expires, expired }: Origin): number => {
    const until = expires && `${expired ? "expired" : "expires"} ${shortTime(expires)}`;
    return this.origins.push({ reason: reason && printable(reason), until, place: printable(`${file}:${line}`) }) - 1;
  });
}

/** One dimension's values for the page, and each distinct list of them once. */
export class ValueSets {
  readonly values: Page.PageValue[] = [];
  readonly sets: number[][] = [];
  readonly #places = new Map<number, number>();
  readonly #byIdentity = new WeakMap<readonly Named[], number>();
  readonly #byContent = new Map<string, number>();
  /** A value that a whole list lacks has been deleted. Anyone but an Admin may be given a list that is cut. */
  readonly #whole: boolean;

  constructor({ directory, hierarchy }: Snapshot, dimension: number, above: ValueSets | undefined) {
    const catalog = directory.values(dimension);
    const parents = hierarchy.levels.get(dimension)?.parents;
    this.#whole = listsEveryValue(directory, dimension);
    for (const named of Array.from(catalog.all(), ({ id }) => catalog.named(id)).sort(byName)) {
      const { key } = catalog.get(named.id) ?? {};
      const parent = above ? above.#places.get(parents?.get(named.id) ?? -1) : undefined;
      this.#add(named, { key: key && key !== named.name ? printable(key) : undefined, parent });
    }
  }

  /** Where a list stands in `sets`. People who inherit the same share one array, which is then read only once. */
  placeOf(values: readonly Named[], lost = false): number {
    const known = this.#byIdentity.get(values);
    if (known !== undefined) return known;
    const gone = this.#whole || lost || undefined;
    const places = values.map((value) => this.#places.get(value.id) ?? this.#add(value, { gone }));
    const place = entryOf(this.#byContent, places.join(), () => this.sets.push(places) - 1);
    this.#byIdentity.set(values, place);
    return place;
  }

  #add(value: Named, more: Partial<Page.PageValue>): number {
    this.#places.set(value.id, this.values.length);
    return this.values.push({ id: value.id, name: printable(label(value)), ...more }) - 1;
  }
}
