import { describe, expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { CLEAN, meaning, names, read, times, withGrant } from "./reading.js";

const utf16 = (text) => Buffer.from(text, "utf16le");

test("reads every key", () => {
  const { entries, found } = read(CLEAN);
  expect(found).toEqual([]);
  expect(meaning(entries)).toEqual([
    {
      reference: { name: "Region" },
      revoked: [],
      manage: "listed",
      ignore: { group: [], user: [{ name: "svc-*" }] },
      grants: [
        {
          holders: { group: [{ name: "Sales Group" }], user: [] },
          scope: "all",
          values: [],
          patterns: [],
          except: { values: [], patterns: [] },
          edit: true,
          starts: null,
          expires: null,
          reason: null,
        },
        {
          holders: { group: [{ id: 61 }], user: [{ name: "test.user" }, { name: "zoë" }] },
          scope: "specific",
          values: [{ name: "EMEA" }, { key: "APAC" }],
          patterns: [],
          except: { values: [], patterns: [] },
          edit: false,
          starts: null,
          expires: Date.UTC(2027, 2, 31),
          reason: "Covers the desk",
        },
      ],
    },
  ]);
});

describe("gives the same result as the clean file", () => {
  test.each([
    ["UTF-8 with a BOM", `\ufeff${CLEAN}`],
    ["two BOMs", `\ufeff\ufeff${CLEAN}`],
    ["UTF-16 as PowerShell writes it", utf16(`\ufeff${CLEAN.replaceAll("\n", "\r\n")}`)],
    ["UTF-16 with no BOM", utf16(CLEAN)],
    ["big-endian UTF-16", utf16(`\ufeff${CLEAN}`).swap16()],
    ["big-endian UTF-16 with no BOM", utf16(CLEAN).swap16()],
    ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
    ["CRLF converted twice", CLEAN.replaceAll("\n", "\r\r\n")],
    ["CR", CLEAN.replaceAll("\n", "\r")],
    ["no final newline", CLEAN.trimEnd()],
    ["a final Ctrl-Z", `${CLEAN}\x1a`],
    ["spaces and tabs after each line", CLEAN.replaceAll("\n", " \t\n")],
    ["comments everywhere", CLEAN.replaceAll("\n", " # a\n# b\n\n")],
    ["document markers", `---\n${CLEAN}...\n`],
    ["empty documents", `---\n---\n# nothing\n---\n${CLEAN}---\n`],
    ["a YAML 1.1 directive", `%YAML 1.1\n---\n${CLEAN}`],
    ["a standard tag", CLEAN.replace("- EMEA", "- !!str EMEA")],
    ["JSON", JSON.stringify(parse(CLEAN))],
    ["JSON indented with tabs", JSON.stringify(parse(CLEAN), null, "\t")],
    ["lists level with their keys", stringify(parse(CLEAN), { indentSeq: false })],
    ["sorted keys", stringify(parse(CLEAN), { sortMapEntries: true })],
    ["every scalar quoted", stringify(parse(CLEAN, { schema: "failsafe" }), { defaultStringType: "QUOTE_SINGLE" })],
    ["one name for a list", CLEAN.replace("[Sales Group]", "Sales Group").replace('["svc-*"]', "svc-*")],
    ["one long form for a list", CLEAN.replace("[{ id: 61 }]", "{ id: 61 }")],
    ["a comma after the last name", CLEAN.replace("zoë]", "zoë, ]")],
    ["a folded reason", CLEAN.replace("Covers the desk", ">\n          Covers\n          the desk")],
    ["manage: Listed", CLEAN.replace("listed", "Listed")],
    ["version: 1.0", CLEAN.replace("version: 1", "version: 1.0")],
    ["free keys", `x-a: { version: 9, grants: [[]] }\n${CLEAN}`],
    ["an anchored name", `x-a: &a EMEA\n${CLEAN.replace("- EMEA", "- *a")}`],
    ["an anchor given twice", `x-a: &a LATAM\nx-b: &a EMEA\n${CLEAN.replace("- EMEA", "- *a")}`],
    ["an anchor on a key", `x-a: &a LATAM\nx-b: { &a EMEA: 1 }\n${CLEAN.replace("- EMEA", "- *a")}`],
    ["a merge key", `x-a: &a { edit: true }\n${CLEAN.replace("edit: true", "<<: *a")}`],
    ["a merge that the grant overrides", `x-a: &a { edit: no }\n${CLEAN.replace("true", "true\n        <<: *a")}`],
    ["two merges", `x-a: &a { edit: y }\nx-b: &b { edit: n }\n${CLEAN.replace("edit: true", "<<: [*a, *b]")}`],
    ["a merge of a merge", `x-a: &a { edit: y }\nx-b: &b { <<: *a }\n${CLEAN.replace("edit: true", "<<: *b")}`],
  ])("%s", (_, content) => {
    const { entries, found } = read(content);
    expect(found).toEqual([]);
    expect(meaning(entries)).toEqual(meaning(read(CLEAN).entries));
  });

  test("Windows-1252, with a warning", () => {
    const { grant, found, errors } = read(
      Buffer.from(withGrant("users: [zo\xeb]", "values: [\x80 \x96 \x9f]"), "latin1"),
    );
    expect([found, errors]).toEqual([["5:19 legacy-encoding"], 0]);
    expect(names([...grant.holders.user, ...grant.values])).toEqual(["zoë", "€ – Ÿ"]);
  });
});

test.each(["", "%YAML 1.1\n---\n"])("keeps names letter for letter after %j", (head) => {
  const typed = "NO 007 1.10 1e3 null 2024-01-01 ~ 0x1F 0o7 1_000 12:30 .inf -0 on __proto__ constructor << =".split(
    " ",
  );
  const { grant, found } = read(head + withGrant("users: [60]", `values: [${typed.join(", ")}]`));
  expect(found).toEqual([]);
  expect(names(grant.values)).toEqual(typed);
  expect(meaning(grant.holders.user)).toEqual([{ name: "60" }]);
});

test.each([
  ['"Korea, Republic of"', "Korea, Republic of"],
  ["North - East", "North - East"],
  ["[North\n          East]", "North East"],
  ["null", "null"],
  ["[“EMEA”]", "“EMEA”"],
])("values: %s is one name", (written, name) => {
  expect(names(read(withGrant("users: ann", `values: ${written}`)).grant.values)).toEqual([name]);
});

test.each([
  ...["Yes", "Y", "TRUE", "on", '"true "'].map((word) => [word, true]),
  ...["No", "N", "False", "off"].map((word) => [word, false]),
])("edit: %s is %s", (word, edit) => {
  expect(read(withGrant("users: ann", "scope: all", `edit: ${word}`)).grant.edit).toBe(edit);
});

test.each([
  ["All", "all"],
  ["All Dimension Values", "all"],
  ["INHERITED", "inherited"],
  ["Inherited from Parent", "inherited"],
  ["Specific Dimension Values", "specific"],
])("scope: %s is %s", (word, scope) => {
  expect(read(withGrant("users: ann", `scope: ${word}`)).grant.scope).toBe(scope);
});

test.each([-2, -1, 0, 1])("counts a CRLF at %i from the 65,536th character as one line end", (shift) => {
  expect(read(`${"#".repeat(65_536 + shift)}\r\r\nversion: 2`).found).toEqual(["2:10 newer-version"]);
});

test("reads several documents, even files joined with their BOMs", () => {
  const { entries, found } = read(`\ufeff${CLEAN}\ufeff---\n${CLEAN.replace("Region", "Country")}`);
  expect(found).toEqual([]);
  expect(names(entries.map(({ reference }) => reference))).toEqual(["Region", "Country"]);
});

test.each(["values: *list", "<<: *base"])("shares one list among thousands of uses of %s", (use) => {
  const grants = times(3000, (index) => `      - { users: u${index}, ${use} }\n`).join("");
  const anchor = use.startsWith("<<") ? "x-a: &base { values: [A, B] }" : "x-a: &list [A, B]";
  const { entries, found } = read(`${anchor}\nversion: 1\ndimensions:\n  - name: Region\n    grants:\n${grants}`);
  expect(found).toEqual([]);
  expect(entries[0].grants).toHaveLength(3000);
  expect([...new Set(entries[0].grants.map(({ values }) => values))].map(names)).toEqual([["A", "B"]]);
});

test.each([
  [["users: []", "scope: all"], ["5:9 empty-grant"]],
  [["users: ann", "scope: specific"], ["5:9 empty-grant"]],
  [["users: ann", "values: []"], []],
  [["users: ann", "scope: all", "reason: |", "  Cover", "  expires: 2027-03-31"], ["7:17 misplaced-key"]],
])("%j warns of %j", (lines, expected) => {
  const { found, errors } = read(withGrant(...lines));
  expect([found, errors]).toEqual([expected, 0]);
});
