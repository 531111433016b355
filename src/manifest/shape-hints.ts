/** What each part of a manifest holds, for messages. A key's entry under a level, as "rule/except", comes first. */

/** The parts that are checked by themselves, each named as in messages. */
export const LEVELS = [
  "manifest",
  "dimension",
  "grant",
  "revoked entry",
  "hierarchy item",
  "rule",
  "target",
  "waiver",
] as const;
export type Level = (typeof LEVELS)[number];

const HOLDERS = ["groups", "users"];
const VALUE = ["name", "id", "key"];
const TARGET = ["dimension", "values", "scope", "edit"];
export const TABLE_KEYS = ["table", "sheet", "columns", "where", "min-rows", "split"];
/** Only a table of grants has these. */
export const GRANT_TABLE_KEYS = [...TABLE_KEYS, "all", "unknown"];

const KEYS = new Map<string, readonly string[]>([
  ["manifest/manifest", ["version", "portal", "dimensions", "hierarchy", "rules"]],
  ["dimension/dimension", ["name", "id", "manage", "ignore", "grants", "revoked"]],
  [
    "grant/grant",
    [...HOLDERS, "scope", "values", "except", "edit", "starts", "expires", "reason", ...GRANT_TABLE_KEYS],
  ],
  ["grant/except", [...VALUE, "match", "under"]],
  ["grant/columns", ["user", "email", "group", "value", "key", "starts", "expires", "reason"]],
  ["revoked entry", [...HOLDERS, "values", "edit", "expires", "reason"]],
  ["hierarchy item", ["dimension", "parent", "values", ...TABLE_KEYS]],
  ["hierarchy item/columns", ["value", "key", "parent"]],
  ["rule", ["name", "people", "except", "never", "always", "apart", "require", "grants", "waivers", "level"]],
  ["rule/except", [...HOLDERS, "admins", "files"]],
  ["rule/grants", ["to", "dimension", "scope", "edit", "files"]],
  ["people", HOLDERS],
  ["require", ["reason", "expires-within", "within"]],
  ["target", TARGET],
  ["never", TARGET],
  ["always", TARGET],
  ["waiver", [...HOLDERS, "reason", "expires"]],
  ["ignore", HOLDERS],
  ["dimension", ["name", "id"]],
  ["parent", ["name", "id"]],
  ["groups", ["name", "id"]],
  ["users", ["name", "id", "email"]],
  ["values", [...VALUE, "match", "under"]],
  ["plain values", VALUE],
  ["under", VALUE],
]);

const A_TARGET = "Write a dimension and what of it is meant, such as { dimension: Region, values: [EMEA] }.";
const A_HEADER = "Write the column's header, as it stands in the table.";

const EXPECTED = new Map<string, string>([
  ["manifest", 'A manifest starts with "version: 1" and "dimensions:".'],
  ["version", 'Write "version: 1".'],
  ["portal", "Write the portal's host, such as bi.example.com, or a list of hosts in [ ]."],
  ["dimensions", 'List the dimensions below it, each starting with "- name:".'],
  ["hierarchy", 'List the lower dimensions below it, each starting with "- dimension:".'],
  ["rules", 'List the rules below it, each starting with "- name:".'],

  ["dimension/dimension", 'A dimension starts with "- name: Region", with "grants:" below it.'],
  ["grants", 'List the grants below it, each starting with "- ". Write "grants: []" if nobody is to have access.'],
  ["manage", "Write all or listed."],
  ["ignore", 'Write "users:" or "groups:" below it, such as users: ["svc-*"].'],
  ["id", "Write the number that the portal uses, such as 60."],

  ["grant", 'A grant starts with "- groups: [Sales]" or "- users: [ann]", with "scope:" or "values:" below it.'],
  ["groups", "Write a list of group names, such as [Sales, Finance]."],
  ["users", "Write a list of usernames, such as [ann, bob]."],
  ["values", 'Write a list of value names, such as [EMEA, APAC], or "values: []" for none.'],
  ["match", 'Write a pattern in quotes, such as { match: "* Outlet" }.'],
  ["under", "Write one value of a dimension above, such as { under: Germany }."],
  ["except", "Write a list of the values to leave out, such as [Berlin Outlet]."],
  ["scope", "Write all, specific or inherited."],
  ["edit", "Write true or false."],
  ["starts", "Write a date, such as 2027-02-01."],
  ["expires", "Write a date, such as 2027-03-31."],
  ["reason", "Write a line of text, in quotes if it holds a colon."],

  ["revoked", 'List the entries below it, each such as "- { users: [ann], values: [EMEA] }".'],
  ["revoked entry", "An entry says who loses what: { users: [ann], values: [EMEA], reason: Q1 review }."],
  ["revoked entry/values", 'List the values to take away. To take all that the holders have here, delete "values".'],
  ["revoked entry/edit", 'Write "edit: true" to take away the right to edit, or delete "edit".'],

  ["table", "Write the name of a .csv, .tsv or .xlsx file, relative to this manifest."],
  ["sheet", "Write the name on the sheet's tab."],
  ["columns", "Say which header holds what, such as columns: { user: Login, key: Store No }."],
  ["hierarchy item/columns", "Say which header holds what, such as columns: { key: Store No, parent: Country }."],
  ["where", "Say which rows to read, by header and text, such as where: { Status: [Active, On leave] }."],
  ["cell texts", 'Write what the cell must show, or a list such as [Active, On leave]. For a blank cell, write "".'],
  ["unknown", "Write wait or error."],
  ["min-rows", "Write a whole number in digits alone, such as 750."],
  ["split", 'Write the text between the values in quotes, such as split: ",".'],
  ["all", 'Write the cell that means every value in quotes, such as all: "*".'],
  ...["user", "email", "group", "value"].map((key) => [`grant/${key}`, A_HEADER] as const),

  [
    "hierarchy item",
    'It starts with "- dimension: Country", with "parent: Region" below it, and "values:" or "table:" if you have them.',
  ],
  ["hierarchy item/values", "List the values under each parent, such as { EMEA: [France, Germany], APAC: [Japan] }."],
  ["plain values", "Write a list of the values that lie directly under it, such as [France, Germany]."],

  ["rule", 'A rule starts with "- name:", with one of "never:", "always:", "apart:" and "require:" below it.'],
  ["people", "Write groups or users, such as { groups: [Contractors] }. Leave it out to mean everyone."],
  ["rule/except", "Write groups, users, admins or files, such as { groups: [HR], admins: true }."],
  ["admins", "Write true or false."],
  ["files", 'Write a list of files, such as ["imported/*"].'],
  ["never", A_TARGET],
  ["always", A_TARGET],
  ["target", A_TARGET],
  ["target/scope", 'Write "scope: all" for every value, or list "values".'],
  ["target/values", "Write a list of value names, such as [EMEA]. Leave it out to mean any value."],
  ["apart", 'List two or more targets below it, each such as "- { dimension: Project, values: [Alpha] }".'],
  ["require", "Write what a grant needs, such as { reason: true, expires-within: 90 days }."],
  ["rule/reason", "Write true or false."],
  ["expires-within", "Write a number of days or weeks, such as 90 days."],
  ["within", "List what the grants may give, such as within: [{ dimension: Country, values: [France] }]."],
  ["rule/grants", "Say which grants are meant, such as { to: users }. Leave it out to mean all."],
  ["to", "Write users or groups."],
  ["level", "Write error or warn."],
  ["waivers", 'List the waivers below it, each starting with "- ".'],
  ["waiver", "A waiver says who, why and until when: { users: [ann], reason: Year-end close, expires: 2027-01-31 }."],
]);

/** Keys that people expect at a level, and that are no misspelling of one of ours. */
const SLIPS = new Map<string, string>([
  ...["from", "begins", "valid-from"].map((key) => [`grant/${key}`, 'Did you mean "starts"?'] as const),
  ...["until", "ends", "valid-until"].map((key) => [`grant/${key}`, 'Did you mean "expires"?'] as const),
  ["grant/filter", 'Did you mean "where"?'],
  ["dimension/deny", 'Did you mean "revoked"?'],
  ["revoked entry/scope", 'To take all that the holders have here, delete "scope" and list no values.'],
  ["revoked entry/except", 'An entry takes only what it names. List the values to take away under "values".'],
  ["revoked entry/starts", 'An entry counts at once. To end access on a later day, give its grant "expires".'],
  ["rule/files", 'Write it under "grants", as in grants: { files: ["teams/france/*"] }.'],
  ["rule/within", 'Write it under "require", as in require: { within: [{ dimension: Country, values: [France] }] }.'],
]);

export function slipHint(level: Level | null, key: string): string | undefined {
  return SLIPS.get(`${level}/${key}`);
}

export function keysOf(level: Level | null, under: string): readonly string[] {
  return KEYS.get(`${level}/${under}`) ?? KEYS.get(under) ?? [];
}

export function expected(level: Level | null, under: string): string {
  const hint = EXPECTED.get(`${level}/${under}`) ?? EXPECTED.get(under);
  return hint ?? "Write one name, in quotes if it starts with a bracket or holds a colon.";
}
