import { KINDS, type SandboxData, type StoredData } from "./data.js";
import { COUNT, type Fields, FLAG, findProblem, isRecord, oneOf, optional, PAIR, TEXT } from "./fields.js";

type ListName = Exclude<keyof StoredData, "version">;

const ROW: Fields = { id: COUNT, kind: oneOf(KINDS), holder: COUNT, dimension: COUNT };

const LISTS: Record<ListName, Fields> = {
  users: {
    id: COUNT,
    username: TEXT,
    firstName: optional(TEXT),
    lastName: optional(TEXT),
    email: optional(TEXT),
    type: optional(oneOf(["regular", "power", "administrator"])),
    enabled: optional(FLAG),
  },
  groups: { id: COUNT, name: TEXT, allAccess: optional(FLAG) },
  members: { user: COUNT, group: COUNT },
  dimensions: {
    id: COUNT,
    name: TEXT,
    parent: optional(COUNT),
    userMap: optional(FLAG),
    numeric: optional(FLAG),
    combines: optional(PAIR),
  },
  values: {
    id: COUNT,
    dimension: COUNT,
    name: TEXT,
    key: optional(TEXT),
    parent: optional(COUNT),
    combines: optional(PAIR),
  },
  mappings: { ...ROW, scope: oneOf(["all", "specific", "inherited"]), edit: FLAG },
  valueRows: { ...ROW, value: COUNT },
  lastIds: { table: oneOf(["mappings", "valueRows"]), kind: oneOf(KINDS), id: COUNT },
};

/** Returns a checked copy of the input, or throws an error that names the place and the cause. */
export function checkData(input: unknown): StoredData {
  if (!isRecord(input)) throw new Error('the top level must be an object, such as {"version": 1}');
  const { version, ...lists } = input;
  checkVersion(version);
  const stray = Object.keys(lists).find((name) => !Object.hasOwn(LISTS, name));
  if (stray) throw new Error(`unknown list "${stray}"; the lists are ${Object.keys(LISTS).join(", ")}`);
  const copies = Object.entries(LISTS).map(([name, fields]) => [name, copyList(name, lists[name] ?? [], fields)]);
  const data: StoredData = { version: 1, ...Object.fromEntries(copies) };
  checkIdentities(data);
  checkHierarchy(data);
  return data;
}

function checkVersion(version: unknown): void {
  if (typeof version === "number" && version > 1) {
    throw new Error(`version ${version} is newer than this sandbox, which reads version 1; upgrade dimsync`);
  }
  if (version !== 1) throw new Error("version must be 1");
}

function copyList(name: string, list: unknown, fields: Fields): unknown[] {
  if (!Array.isArray(list)) throw new Error(`${name} must be a list`);
  return list.map((entry: unknown, index) => {
    if (!isRecord(entry)) throw new Error(`${name}[${index}] must be an object`);
    const problem = findProblem(entry, fields);
    if (problem) throw new Error(`${name}[${index}]: ${problem}`);
    return { ...entry };
  });
}

function checkIdentities(data: SandboxData): void {
  for (const name of ["users", "groups", "dimensions", "values"] as const) {
    checkUnique<{ id: number }>(name, data[name], "id", (entry) => entry.id);
  }
  checkUnique("users", data.users, "username", (user) => user.username);
  for (const name of ["mappings", "valueRows"] as const) {
    checkUnique<SandboxData[typeof name][number]>(name, data[name], "kind and id", (row) => `${row.kind} ${row.id}`);
  }
  checkUnique("mappings", data.mappings, "holder and dimension", (row) => [row.kind, row.holder, row.dimension].join());
  checkUnique("valueRows", data.valueRows, "holder and value", (row) =>
    [row.kind, row.holder, row.dimension, row.value].join(),
  );
}

function checkUnique<T>(name: string, list: T[], what: string, keyOf: (entry: T) => string | number): void {
  const seen = new Map<string | number, number>();
  list.forEach((entry, index) => {
    const key = keyOf(entry);
    if (seen.has(key)) throw new Error(`${name}[${index}] has the same ${what} as ${name}[${seen.get(key)}]`);
    seen.set(key, index);
  });
}

function checkHierarchy({ dimensions, values }: SandboxData): void {
  const sources = new Map(
    dimensions.map(({ id, parent, combines = [] }) => [id, parent === undefined ? combines : [parent, ...combines]]),
  );
  const loops = (id: number, path: number[]): boolean =>
    path.includes(id) || (sources.get(id) ?? []).some((source) => loops(source, [...path, id]));
  dimensions.forEach(({ id, parent, combines }, index) => {
    if (parent !== undefined && !sources.has(parent)) {
      throw new Error(`dimensions[${index}]: parent ${parent} is not in dimensions`);
    }
    const unknown = combines?.find((part) => !sources.has(part));
    if (unknown !== undefined) throw new Error(`dimensions[${index}]: combines ${unknown}, which is not in dimensions`);
    if (loops(id, []))
      throw new Error(`dimensions[${index}]: its chain of ${combines ? "parts" : "parents"} is a loop`);
  });
  const stray = values.findIndex((value) => !sources.has(value.dimension));
  if (stray >= 0) throw new Error(`values[${stray}]: dimension ${values[stray]?.dimension} is not in dimensions`);
}
