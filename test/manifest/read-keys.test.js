import { describe, expect, test } from "vitest";
import { namesPortal } from "../../src/manifest/portal-hosts.js";
import { EVERY_KEY, meaning, read, withGrant } from "./reading.js";

const ann = (...lines) => withGrant("users: [ann]", ...lines);
const table = (...lines) => withGrant("table: t.csv", ...lines);
const rule = (...lines) => `version: 1\nrules:\n  - name: A rule\n    ${lines.join("\n    ")}\n`;
const never = (...lines) => rule("never: { dimension: Region }", ...lines);
const level = (...lines) => `version: 1\nhierarchy:\n  - dimension: Country\n    ${lines.join("\n    ")}\n`;
const portal = (value) => `version: 1\nportal: ${value}\ndimensions: []\n`;

describe("reads", () => {
  const { found, entries, hierarchy, rules, tables } = read(EVERY_KEY);
  const target = (name, kind, ...values) => ({ dimension: { name }, kind, values, patterns: [] });

  test("patterns apart from references", () => {
    expect(found).toEqual([]);
    expect(meaning(entries[0].grants)).toMatchObject([
      {
        values: [{ name: "Paris" }],
        patterns: [
          { kind: "match", text: "* Outlet" },
          { kind: "under", ancestor: { key: "DE" } },
        ],
        except: { values: [{ name: "Berlin Outlet" }], patterns: [{ kind: "under", ancestor: { name: "Bavaria" } }] },
      },
    ]);
  });

  test("the hierarchy", () => {
    const link = (value, parent) => ({ value, parent: { name: parent } });
    expect(meaning(hierarchy)).toEqual([
      {
        dimension: { name: "Country" },
        parent: { name: "Region" },
        links: [link({ name: "France" }, "EMEA"), link({ key: "DE" }, "EMEA"), link({ name: "Japan" }, "APAC")],
      },
      { dimension: { id: 7 }, parent: { name: "Country" }, links: [] },
    ]);
    expect(tables.map((use) => use.table.path)).toEqual(["managers.xlsx", "stores.csv"]);
  });

  test("each kind of rule", () => {
    const nobody = { group: [], user: [] };
    const usual = { level: "error", people: null, except: { holders: nobody, admins: false, files: [] }, waivers: [] };
    expect(meaning(rules)).toEqual([
      {
        name: "No EMEA",
        kind: "never",
        target: target("Region", "values", { name: "EMEA" }),
        level: "error",
        people: { group: [{ name: "Contractors" }], user: [{ name: "ext.*" }] },
        except: { holders: { group: [{ name: "HR" }], user: [] }, admins: true, files: [] },
        waivers: [{ holders: { group: [], user: [{ name: "ann" }] }, reason: "Close", expires: Date.UTC(2027, 0, 31) }],
      },
      { ...usual, name: "Audit", kind: "always", target: target("Region", "all") },
      { ...usual, name: "Bids", kind: "apart", targets: [target("Project", "any"), target("Store", "edit")] },
      {
        ...usual,
        name: "Temporary",
        kind: "require",
        grants: { to: "user", dimension: { name: "Store" }, scope: null, edit: false, files: null },
        within: null,
        reason: true,
        expiresWithinDays: 90,
        except: { ...usual.except, files: ["imported/*"] },
        level: "warn",
      },
    ]);
  });
});

test.each([
  ["bi.example.com", "https://BI.example.com/mi/", true],
  ["https://BI.Example.com/home?x=1", "https://bi.example.com", true],
  ["bi.example.com:443", "https://bi.example.com", true],
  ["[a.example, 'bücher.example:8443']", "https://bücher.example:8443", true],
  ['"[::1]:8080"', "http://[::1]:8080", true],
  ["bi.example.com", "https://bi.example.com:8443", false],
  ["bi.example.com:8443", "https://bi.example.com", false],
  ["example.com", "https://bi.example.com", false],
])("portal: %s names %s: %s", (written, url, named) => {
  expect(namesPortal(read(portal(written)).portals[0], url)).toBe(named);
});

test("a password in a pasted URL is not printed", () => {
  const { codes, diagnostics } = read(portal("https://ann:hunter2@bi.example.com"));
  expect(codes).toEqual(["bad-value"]);
  expect(JSON.stringify(diagnostics)).not.toContain("hunter2");
});

test.each([
  "apiVersion: kustomize.config.k8s.io/v1beta1\nkind: Kustomization\nresources: [a.yaml]\n",
  "resources: [a.yaml]\nnamespace: bi\n",
  "apiVersion: v1\nkind: Role\nrules: []\n---\napiVersion: v1\nkind: Secret\n",
])("another tool's file gets one error, with no excerpt: %j", (text) => {
  const { diagnostics } = read(text);
  expect(diagnostics).toMatchObject([{ code: "not-a-manifest", message: "This file is not a dimsync manifest" }]);
  expect(diagnostics[0].excerpt).toBeUndefined();
});

// biome-ignore format: one case a line
test.each([
  ["two merge keys", `x-a: &a { edit: y }\n${ann("scope: all", "<<: *a", "<<: *a")}`, "9:9 duplicate-key", "<<: [*a, *b]"],
  ["a portal alone", "version: 1\nportal: a.example\n", "1:1 missing-key", '"hierarchy" or "rules"'],
  ["no host", portal("[]"), "2:1 bad-value", "no host"],
  ["a blank portal", portal(""), "2:1 blank-value", "bi.example.com"],
  ["a star in a host", portal('"*.example.com"'), "2:9 bad-value", "not a host"],
  ["another scheme", portal("ftp://a.example"), "2:9 bad-value", "not a host"],
  ["hosts with no brackets", portal("a.example, b.example"), "2:9 missing-brackets", "[a.example, b.example]"],
  ["two patterns in one", ann('values: [{ match: "a*", under: B }]'), "6:33 bad-value", "stands alone"],
  ["a pattern with a name", ann('values: { name: A, match: "a*" }'), "6:28 bad-value", "stands alone"],
  ["an empty pattern", ann('values: [{ match: "" }]'), "6:27 bad-value", "* Outlet"],
  ["a misspelt pattern", ann("values: [{ matches: a }]"), "6:20 unknown-key", 'Did you mean "match"?'],
  ["a list under under", ann("values: [{ under: [A, B] }]"), "6:20 bad-value", "one value"],
  ["a pattern for a user", withGrant('users: [{ match: "a*" }]', "scope: all"), "5:19 unknown-key", "name, id, email"],
  ["except beside all", ann("scope: all", "except: [A]"), "7:9 scope-conflict", '{ match: "*" }'],
  ["a blank except", ann("values: [A]", "except:"), "7:9 blank-value", "leave out"],
  ["a table with no columns", table(), "5:9 missing-key", "user: Login"],
  ["columns with no table", withGrant("columns: { user: A, key: B }"), "5:9 missing-key", '"table"'],
  ["no column of values", table("columns: { user: A }"), "6:20 missing-key", '"value" or "key"'],
  ["a plural column", table("columns: { users: A, key: B }"), "6:20 unknown-key", 'Did you mean "user"?'],
  ["two columns of holders", table("columns: { user: A, group: B, key: C }"), "6:29 bad-value", "both"],
  ["one column for two things", table("columns: { user: A, key: a }"), "6:34 bad-value", "its own column"],
  ["values beside a table", table("columns: { user: A, key: B }", "values: [A]"), "7:9 misplaced-key", "beside"],
  ["a blank all", table("columns: { user: A, key: B }", 'all: ""'), "7:14 bad-value", '"*"'],
  ["all with no table", ann("values: [A]", "all: true"), "7:9 misplaced-key", "scope: all"],
  ["a level with no parent", level("values: { A: [B] }"), "3:5 missing-key", '"parent"'],
  ["a level with blank values", level("parent: Region", "values:"), "5:5 blank-value", "EMEA: [France"],
  ["a level under itself", level("parent: Country", "values: {}"), "4:13 bad-value", "under itself"],
  ["a level with a list", level("parent: Region", "values: [A]"), "5:5 bad-value", "EMEA: [France"],
  ["a blank parent value", level("parent: Region", "values: { EMEA: }"), "5:15 blank-value", '"EMEA"'],
  ["a pattern in a level", level("parent: Region", "values: { A: [{ match: b }] }"), "5:21 unknown-key", "name, id, key"],
  ["a rule of no kind", rule("level: warn"), "3:5 missing-key", '"never" or "always"'],
  ["a rule of two kinds", never("always: { dimension: A }"), "5:5 bad-rule", "two rules"],
  ["a misspelt kind", rule("nevr: { dimension: A }"), "4:5 unknown-key", 'Did you mean "never"?'],
  ["a target with no dimension", rule("never: { values: [A] }"), "4:14 missing-key", '"never" has no "dimension"'],
  ["a target's key on the rule", never("values: [A]"), "5:5 misplaced-key", "belongs to a target"],
  ["a target of no values", rule("never: { dimension: A, values: [] }"), "4:28 bad-rule", "no value"],
  ["a target of two kinds", rule("never: { dimension: A, values: [B], edit: true }"), "4:41 bad-rule", "both"],
  ["a target that inherits", rule("never: { dimension: A, scope: inherited }"), "4:35 bad-value", "scope: all"],
  ["edit: false in a target", rule("never: { dimension: A, edit: no }"), "4:34 bad-rule", "only be true"],
  ["one target apart", rule("apart: [{ dimension: A }]"), "4:5 bad-rule", "two or more"],
  ["people who are nobody", never("people: { groups: [] }"), "5:13 bad-rule", "nobody"],
  ["people as a list", never("people: [Contractors]"), "5:5 bad-value", "groups: [Contractors]"],
  ["grants beside never", never("grants: { to: users }"), "5:5 bad-rule", 'only with "require"'],
  ["files beside never", never("except: { files: [a] }"), "5:15 bad-rule", 'only with "require"'],
  ["a waiver with no reason", never("waivers: [{ users: a, expires: 2027-01-31 }]"), "5:17 missing-key", '"reason"'],
  ["a waiver with no end", never("waivers: [{ users: a, reason: b }]"), "5:17 missing-key", '"expires"'],
  ["a waiver for ever", never("waivers: [{ users: a, reason: b, expires: never }]"), "5:47 bad-date", "must end"],
  ["a rule that requires nothing", rule("require: { reason: false }"), "4:5 bad-rule", "nothing"],
  ["admins beside require", rule("require: { reason: true }", "except: { admins: true }"), "5:23 bad-rule", "does not go"],
  ["a time in months", rule("require: { expires-within: 3 months }"), "4:32 bad-value", "90 days"],
  ["a time with no unit", rule("require: { expires-within: 90 }"), "4:32 bad-value", "90 days"],
])("refuses %s", (_, content, place, cause) => {
  const { found, said } = read(content);
  expect(found).toEqual([place]);
  expect(said).toContain(cause);
});

test.each([
  ["1 day", 1],
  ["90d", 90],
  ["2 Weeks", 14],
])("expires-within: %s is %i days", (text, days) => {
  expect(read(rule(`require: { expires-within: ${text} }`)).rules[0].expiresWithinDays).toBe(days);
});
