import {
  type Dimension,
  type Group,
  KINDS,
  type Kind,
  type Mapping,
  type Member,
  type StoredData,
  type User,
  type Value,
  type ValueRow,
} from "./data.js";
import { RowTable } from "./row-table.js";

export interface Holder {
  kind: Kind;
  id: number;
}

/** The portal's state. Requests change only the four row tables; any other change makes a new store. */
export class Store {
  readonly users: Map<number, User>;
  readonly groups: Map<number, Group>;
  readonly dimensions: Map<number, Dimension>;
  readonly values: Map<number, Value>;
  readonly members: Member[];
  readonly mappings = { group: new RowTable<Mapping>(), user: new RowTable<Mapping>() };
  readonly valueRows = { group: valueTable(), user: valueTable() };
  readonly valuesIn: Lookup<number, Value>;
  readonly childrenOf: Lookup<number, Value>;
  readonly membersOf: Lookup<number, Member>;
  readonly #membershipsOf: Lookup<number, Member>;
  readonly #usersBy: Record<"username" | "email", Lookup<string, User>>;

  constructor(data: StoredData) {
    this.users = byId(data.users);
    this.groups = byId(data.groups);
    this.dimensions = byId(data.dimensions);
    this.values = byId(data.values);
    this.members = data.members;
    this.valuesIn = lookupBy(data.values, (value) => value.dimension);
    this.childrenOf = lookupBy(data.values, (value) => value.parent);
    this.membersOf = lookupBy(data.members, (member) => member.group);
    this.#membershipsOf = lookupBy(data.members, (member) => member.user);
    this.#usersBy = {
      username: lookupBy(data.users, (user) => user.username.toLowerCase()),
      email: lookupBy(data.users, (user) => user.email?.toLowerCase()),
    };
    for (const { table, kind, id } of data.lastIds) this[table][kind].lastId = id;
    for (const row of data.mappings) this.mappings[row.kind].put(row);
    for (const row of data.valueRows) this.valueRows[row.kind].put(row);
  }

  /** How many entries a save has to write. */
  get size(): number {
    const rows = KINDS.reduce((sum, kind) => sum + this.mappings[kind].size + this.valueRows[kind].size, 0);
    return rows + this.users.size + this.groups.size + this.members.length + this.dimensions.size + this.values.size;
  }

  has({ kind, id }: Holder): boolean {
    return (kind === "group" ? this.groups : this.users).has(id);
  }

  groupsOf(user: number): Group[] {
    return this.#membershipsOf(user).flatMap((member) => this.groups.get(member.group) ?? []);
  }

  /** Everyone whose grants count for a user: the user, then each of their groups. */
  holdersFor(user: number): Holder[] {
    return [{ kind: "user", id: user }, ...this.groupsOf(user).map(({ id }): Holder => ({ kind: "group", id }))];
  }

  findUsers(field: "username" | "email", text: string, caseSensitive: boolean): User[] {
    return this.#usersBy[field](text.toLowerCase()).filter((user) => !caseSensitive || user[field] === text);
  }

  /** The lists are new, but their entries are the store's own. */
  toData(): StoredData {
    return {
      version: 1,
      users: [...this.users.values()],
      groups: [...this.groups.values()],
      members: [...this.members],
      dimensions: [...this.dimensions.values()],
      values: [...this.values.values()],
      mappings: this.mappings.group.select().concat(this.mappings.user.select()),
      valueRows: this.valueRows.group.select().concat(this.valueRows.user.select()),
      lastIds: (["mappings", "valueRows"] as const).flatMap((table) =>
        KINDS.map((kind) => ({ table, kind, id: this[table][kind].lastId })),
      ),
    };
  }
}

type Lookup<Key, T> = (key: Key) => readonly T[];

function valueTable(): RowTable<ValueRow> {
  return new RowTable((row) => row.value);
}

function byId<T extends { id: number }>(list: T[]): Map<number, T> {
  return new Map(list.map((entry) => [entry.id, entry]));
}

function lookupBy<Key, T>(list: T[], keyOf: (entry: T) => Key | undefined): Lookup<Key, T> {
  const index = new Map<Key | undefined, T[]>();
  for (const entry of list) {
    const siblings = index.get(keyOf(entry));
    if (siblings) siblings.push(entry);
    else index.set(keyOf(entry), [entry]);
  }
  return (key) => index.get(key) ?? [];
}
