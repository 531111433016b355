import type { Dimension, Group, Kind, SandboxData, Scope, User, Value } from "./data.js";

const DIMENSIONS: Dimension[] = [
  { id: 53, name: "Region" },
  { id: 78, name: "Country", parent: 53 },
  { id: 79, name: "City", parent: 78 },
  { id: 204, name: "Product Line" },
  { id: 210, name: "Cost Center", numeric: true },
  { id: 215, name: "Sales Territory", userMap: true },
];

/** Region, country and cities. */
const PLACES: Record<string, Record<string, string[]>> = {
  EMEA: {
    Germany: ["Berlin", "Munich", "Hamburg"],
    Austria: ["Vienna"],
    Switzerland: ["Zürich", "Geneva"],
    France: ["Paris", "Lyon"],
    "United Kingdom": ["London"],
  },
  APAC: { Japan: ["Tokyo", "Osaka"], Australia: ["Sydney"], India: ["Mumbai"] },
  LATAM: { Brazil: ["São Paulo"], Mexico: ["Mexico City"] },
  "North America": {
    "United States": ["New York", "Springfield=springfield-il", "Springfield=springfield-ma"],
    Canada: ["Toronto", "Vancouver"],
  },
};

/** The values of each flat dimension, after the id of the first. A value is `name` or `name=key`. */
const FLAT_VALUES: Record<string, [number, ...string[]]> = {
  "Product Line": [980, "Hardware", "Software", "Services", "Training"],
  "Cost Center": [1500, "007=7", "010=10", "042=42", "100=100", "250=250"],
  "Sales Territory": [1600, "North", "South", "East", "West"],
};

/** People with a story of their own. Everyone else is a Regular user named in a group below. */
const ACCOUNTS: User[] = [
  { ...person(1, "admin"), firstName: "Portal", lastName: "Admin", type: "administrator" },
  person(168, "test.user"),
  { ...person(193, "john.powers"), type: "power" },
  { ...person(194, "maria.keller"), type: "power" },
  { ...person(195, "tom.baker"), enabled: false },
  person(196, "sam.lee"),
  { ...person(197, "sam.lee.ops"), email: "sam.lee@example.com" },
  { id: 198, username: "svc-etl", email: "svc-etl@example.com" },
  { id: 199, username: "svc-reports", email: "svc-reports@example.com" },
];

const GROUPS: [Group, members: string][] = [
  [
    { id: 53, name: "Sales Group" },
    "john.powers anna.schmidt ben.carter chloe.martin diego.silva emma.wilson kenji.sato sam.lee",
  ],
  [{ id: 60, name: "Regional Managers" }, "maria.keller lucia.gomez oliver.brown priya.patel noah.dubois"],
  [{ id: 61, name: "DACH Sales" }, "anna.schmidt felix.wagner lena.huber jonas.meier"],
  [{ id: 62, name: "Finance" }, "grace.chen henry.adams irene.novak karl.jensen"],
  [{ id: 63, name: "Executives", allAccess: true }, "victoria.stone william.park"],
  [{ id: 64, name: "Contractors" }, "carl.foster dana.reed eric.moss"],
  [{ id: 65, name: "Product Team" }, "mia.rossi nina.berg omar.hassan paul.young"],
];

type Grant = [dimension: string, holder: string, scope: Scope, values?: string[], edit?: "edit"];

const GRANTS: Grant[] = [
  ["Region", "Regional Managers", "specific", ["EMEA", "LATAM"]],
  ["Region", "Finance", "all", ["APAC"]], // The value row is dormant, left from before the scope was widened.
  ["Region", "maria.keller", "all", [], "edit"],
  ["Region", "john.powers", "specific", ["LATAM"]],
  ["Region", "test.user", "specific", ["APAC"]],
  ["Region", "carl.foster", "specific", ["North America"]], // A contractor's grant that nobody took back.
  ["Region", "oliver.brown", "specific", ["EMEA"]], // Regional Managers already covers it.
  ["Region", "tom.baker", "specific", ["EMEA"]], // The account is disabled.
  ["Country", "Regional Managers", "inherited"],
  ["Country", "DACH Sales", "specific", ["Germany", "Austria"]],
  ["Country", "Finance", "all"],
  ["Country", "svc-etl", "all"],
  ["City", "Regional Managers", "inherited"],
  ["City", "DACH Sales", "inherited"],
  ["Product Line", "Product Team", "all"],
  ["Product Line", "Sales Group", "specific", ["Hardware", "Software"]],
  ["Product Line", "Contractors", "specific", ["Training"]],
  ["Product Line", "svc-reports", "all"],
  ["Cost Center", "Finance", "all"],
  ["Cost Center", "Product Team", "specific", ["007", "042"]],
  ["Sales Territory", "Regional Managers", "all"],
  ["Sales Territory", "ben.carter", "specific", ["North"]],
  ["Sales Territory", "chloe.martin", "specific", ["South", "West"]],
  ["Sales Territory", "diego.silva", "specific", ["East"]],
];

/** The made-up company that the sandbox starts with when it is given no data. */
export function company(): SandboxData {
  const users = people();
  const data: SandboxData = {
    version: 1,
    users,
    groups: GROUPS.map(([group]) => ({ ...group })),
    members: GROUPS.flatMap(([{ id }, names]) =>
      names.split(" ").map((name) => ({ user: userId(users, name), group: id })),
    ),
    dimensions: structuredClone(DIMENSIONS),
    values: [...placeValues(), ...flatValues()],
    mappings: [],
    valueRows: [],
  };
  for (const grant of GRANTS) addGrant(data, grant);
  return data;
}

function people(): User[] {
  const named = new Set(GROUPS.flatMap(([, names]) => names.split(" ")));
  const others = [...named].filter((name) => !ACCOUNTS.some((user) => user.username === name));
  return [...structuredClone(ACCOUNTS), ...others.map((name, index) => person(200 + index, name))];
}

function person(id: number, username: string): User {
  const [firstName, lastName] = username.split(".").map((part) => part.charAt(0).toUpperCase() + part.slice(1));
  return { id, username, firstName, lastName, email: `${username}@example.com` };
}

function placeValues(): Value[] {
  const values: Value[] = [];
  const next = { region: 1204, country: 1300, city: 1400 };
  for (const [regionName, countries] of Object.entries(PLACES)) {
    const region = value(next.region++, "Region", regionName);
    values.push(region);
    for (const [countryName, cities] of Object.entries(countries)) {
      const country = { ...value(next.country++, "Country", countryName), parent: region.id };
      values.push(country, ...cities.map((city) => ({ ...value(next.city++, "City", city), parent: country.id })));
    }
  }
  return values.sort((a, b) => a.id - b.id);
}

function flatValues(): Value[] {
  return Object.entries(FLAT_VALUES).flatMap(([dimension, [firstId, ...texts]]) =>
    texts.map((text, index) => value(firstId + index, dimension, text)),
  );
}

function value(id: number, dimension: string, text: string): Value {
  const [name = text, key = name] = text.split("=");
  return { id, dimension: idOf(DIMENSIONS, dimension), name, key };
}

function addGrant(data: SandboxData, [dimensionName, name, scope, values = [], edit]: Grant): void {
  const kind: Kind = data.groups.some((group) => group.name === name) ? "group" : "user";
  const holder = kind === "group" ? idOf(data.groups, name) : userId(data.users, name);
  const row = { kind, holder, dimension: idOf(DIMENSIONS, dimensionName) };
  data.mappings.push({ id: data.mappings.length + 1, ...row, scope, edit: edit === "edit" });
  for (const text of values)
    data.valueRows.push({ id: data.valueRows.length + 1, ...row, value: idOf(data.values, text) });
}

function userId(users: User[], username: string): number {
  return idOf(
    users.map(({ id, username }) => ({ id, name: username })),
    username,
  );
}

function idOf(list: { id: number; name: string }[], name: string): number {
  const found = list.find((entry) => entry.name === name);
  if (!found) throw new Error(`The built-in company has nothing named "${name}"`);
  return found.id;
}
