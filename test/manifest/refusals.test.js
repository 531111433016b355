import { expect, test } from "vitest";
import { CLEAN, read, withGrant } from "./reading.js";

const ann = (...lines) => withGrant("users: [ann]", ...lines);
const cutAfter = (text) => CLEAN.slice(0, CLEAN.indexOf(text) + text.length);
const bytes = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const conflict = ann("scope: all\n<<<<<<< HEAD", "edit: true\n=======", "edit: false\n>>>>>>> theirs");

// biome-ignore format: one case a line
test.each([
  ["an empty file", "", "1:1 empty-file", "empty"],
  ["a BOM alone", "\ufeff", "1:1 empty-file", "empty"],
  ["comments alone", "# version: 1\n\n", "1:1 empty-file", "only comments"],
  ["markers alone", "---\n...\n", "1:1 empty-file", "empty"],
  ["a cut after grants:", cutAfter("grants:"), "7:5 blank-value", "grants: []"],
  ["a cut after a dash", cutAfter("grants:\n      -"), "8:8 blank-value", "cut off"],
  ["a cut after dimensions:", cutAfter("dimensions:"), "2:1 blank-value", "cut off"],
  ["a cut after the version", "version: 1\n", "1:1 missing-key", '"dimensions"'],
  ["a cut after the name", cutAfter("Region"), "3:5 missing-key", '"grants"'],
  ["a cut after the holders", cutAfter("[Sales Group]"), "8:9 missing-key", '"scope" or "values"'],
  ["a cut in a list", cutAfter("[Sales"), "8:23 yaml-syntax", "not closed"],
  ["a cut in quotes", ann('values: "EM').trimEnd(), "6:20 yaml-syntax", "not closed"],
  ["a blank item", ann("values:", "  - EMEA", "  -"), "8:12 blank-value", "list item"],
  ["a blank long form", ann("values: [{ id: }]"), "6:20 blank-value", '"id"'],
  ["a blank through an alias", `x-a: &a\n${ann("values: *a")}`, "7:9 blank-value", '"values"'],
  ["an empty name", ann('values: [" "]'), "6:18 bad-value", 'cannot be " "'],
  ["an empty long form", ann("values: [{}]"), "6:18 bad-value", "cannot be {}"],
  ["two commas", ann("values: [A,, B]"), "6:20 yaml-syntax", "Unexpected ,"],
  ["no holders", withGrant("scope: all"), "5:9 missing-key", '"groups" or "users"'],
  ["no version", "dimensions: []\n", "1:1 missing-key", "version: 1"],
  ["a newer version", "version: 2\nroles: []\n", "1:10 newer-version", "Upgrade"],
  ["a version that is none", "version: one\ndimensions: []\n", "1:10 bad-value", "version: 1"],
  ["a list for a manifest", "- name: Region\n", "1:1 bad-value", "version: 1"],
  ["a duplicate key", ann("values: [A]", "values: [B]"), "7:9 duplicate-key", "line 6 and line 7"],
  ["a duplicate key in quotes", ann("scope: all", '"users": [bob]'), "7:9 duplicate-key", "line 5 and line 7"],
  ["an unknown key", ann("valeus: [A]"), "6:9 unknown-key", 'Did you mean "values"?'],
  ["a key in capitals", ann("scope: all", "Edit: true"), "7:9 unknown-key", 'Did you mean "edit"?'],
  ["__proto__ as a key", ann("scope: all", "__proto__: { edit: true }"), "7:9 unknown-key", "The keys here"],
  ["constructor as a key", `${CLEAN}constructor: 1\n`, "18:1 unknown-key", "The keys here"],
  ["a free key below the top", ann("scope: all", "x-note: a"), "7:9 unknown-key", "x-note"],
  ["an email for a group", withGrant("groups: [{ email: a@b.c }]", "scope: all"), "5:20 unknown-key", "name, id"],
  ["a name with a colon", ann("values: [Tier: One]"), "6:18 unknown-key", "needs quotes"],
  ["a grant's key on the dimension", `${ann("scope: all")}    edit: true\n`, "7:5 misplaced-key", "belongs to a grant"],
  ["a list under the wrong key", CLEAN.replace("    grants:\n", "    grants: []\n    ignore2:\n"), "8:5 unknown-key", '"ignore"'],
  ["a grant inside a list of values", ann("values:", "  - A", "  - users: [bob]"), "8:13 misplaced-key", "indentation"],
  ["a list in a list", `x-a: &a [A]\n${ann("values: [*a, B]")}`, "1:9 bad-value", "two grants"],
  ["an item indented too far", ann("values:", "  - A", "    - B"), "7:13 bad-value", '"A - B"'],
  ["dashes without spaces", ann("values:", "  -A", "  -B"), "7:11 bad-value", "space after each"],
  ["names with no dashes", ann("values:", "  A", "  B"), "7:11 missing-brackets", "[A, B]"],
  ["names in a block of text", ann("values: |", "  A", "  B"), "6:17 missing-brackets", "[A, B]"],
  ["names with no brackets", ann("values: EMEA, APAC"), "6:17 missing-brackets", "[EMEA, APAC]"],
  ["patterns with no brackets", CLEAN.replace('["svc-*"]', "svc-*, bot-*"), "6:14 missing-brackets", "[svc-*, bot-*]"],
  ["a pattern in curly quotes", CLEAN.replace('"svc-*"', "“svc-*”"), "6:15 bad-value", "straight quotes"],
  ["a blank item under ignore", CLEAN.replace('"svc-*"', '""'), "6:15 bad-value", '"users"'],
  ["a colon in a reason", ann("scope: all", "reason: Ticket: 12"), "7:17 yaml-syntax", "in quotes"],
  ["a backslash in quotes", withGrant('users: ["CORP\\jo"]', "scope: all"), "5:22 yaml-syntax", "single quotes"],
  ["a star for every value", ann("values: *"), "6:17 yaml-syntax", "scope: all"],
  ["a tab", CLEAN.replace("        edit", "\tedit"), "10:1 tab-indent", "spaces"],
  ["a tab below a value", CLEAN.replace("    manage", "    \tmanage"), "4:5 tab-indent", "spaces"],
  ["a key one space out", CLEAN.replace("        edit", "       edit"), "10:8 yaml-syntax", "Line up"],
  ["a list left open", CLEAN.replace("Group]", "Group"), "8:29 yaml-syntax", "not closed"],
  ["a bracket too many", CLEAN.replace("Group]", "Group]]"), "8:30 yaml-syntax", "does not expect"],
  ["quoted names with no brackets", ann('values: "A", "B"'), "6:20 missing-brackets", "Put ["],
  ["a name in braces", ann("values: { EMEA }"), "6:19 unknown-key", "goes in [ ]"],
  ["a long form with no space", ann("values: [{id:60}]"), "6:19 unknown-key", "space after the colon"],
  ["expires: never", ann("scope: all", "expires: never"), "7:18 bad-date", 'delete "expires"'],
  ["a Markdown fence", `\`\`\`yaml\n${CLEAN}\`\`\`\n`, "1:1 yaml-syntax", "Markdown"],
  ["a Cyrillic code page", Buffer.from(ann("values: [\xcc\xee\xf1\xea\xe2\xe0]"), "latin1"), "6:18 bad-encoding", "neither"],
  ["a tab after spaces", CLEAN.replace("        edit", "      \tedit"), "10:7 tab-indent", "spaces"],
  ["a no-break space before a key", CLEAN.replace("  edit", "\u00a0 edit"), "10:1 yaml-syntax", "special space"],
  ["a no-break space after a key", CLEAN.replace("edit: ", "edit:\u00a0"), "10:1 yaml-syntax", "special space"],
  ["conflict markers", conflict, "7:1 conflict-marker", "merge"],
  ["a last conflict marker", `${CLEAN}>>>>>>> theirs\n`, "18:1 conflict-marker", "merge"],
  ["a template's tag", ann("values: [!Ref A]"), "6:23 yaml-syntax", "no tags"],
  ["a tag that the library knows", ann("values: !!omap [A: 1]"), "6:24 yaml-syntax", "no tags"],
  ["a list as a key", `${CLEAN}[a]: 1\n`, "18:1 yaml-syntax", "plain text"],
  ["an alias with no anchor", ann("values: *a"), "6:17 bad-alias", "&a"],
  ["an alias inside its anchor", ann("values: &a [*a]"), "6:21 bad-alias", "&a"],
  ["an anchor of another document", `x-a: &a [A]\n${ann("scope: all")}---\n${ann("values: *a")}`, "14:17 bad-alias", "this document"],
  ["a merge of a name", ann("scope: all", "<<: base"), "7:9 bad-alias", "*anchor"],
  ["an unknown scope", ann("scope: all but EMEA"), "6:16 bad-value", "all, specific or inherited"],
  ["values beside all", ann("scope: all", "values: [A]"), "7:9 scope-conflict", "Delete"],
  ["edit: maybe", ann("scope: all", "edit: maybe"), "7:15 bad-value", "true or false"],
  ["manage: some", CLEAN.replace("listed", "some"), "4:13 bad-value", "all or listed"],
  ["an id that is no number", ann("values: [{ id: 1e3 }]"), "6:24 bad-value", "number"],
  ["an id too long to be exact", ann("values: [{ id: 9007199254740993 }]"), "6:24 bad-value", "number"],
  ["a date with two readings", ann("scope: all", "expires: 03/04/2027"), "7:18 ambiguous-date", "2027-04-03 or 2027-03-04"],
  ["a time with no offset", ann("scope: all", "expires: 2027-03-31 17:00"), "7:18 ambiguous-date", "offset"],
  ["a date with no reading", ann("scope: all", "expires: 2027-02-30"), "7:18 bad-date", "2027-03-31"],
  ["zeros after a crash", `${CLEAN}\0\0\0`, "18:1 bad-encoding", "damaged"],
  ["a BOM, then Windows-1252", bytes("\ufeff# ", [0xe9], "\n", CLEAN), "1:3 bad-encoding", "UTF-8"],
  ["two encodings", bytes("# ", [0xe9], "\n", CLEAN), "1:3 bad-encoding", "part UTF-8"],
  ["UTF-16 cut in a character", Buffer.from(`\ufeff${CLEAN}`, "utf16le").subarray(0, 9), "1:4 bad-encoding", "UTF-16"],
])("refuses %s", (_, content, place, cause) => {
  const { found, said, errors } = read(content);
  expect(found).toEqual([place]);
  expect(said).toContain(cause);
  expect(errors).toBeGreaterThan(0);
});

test.each([[[0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]], [[0, 0, 0xfe, 0xff, 0, 0, 0, 0x61]]])(
  "names UTF-32 as the cause of %j",
  (content) => {
    expect(read(content).said).toContain("UTF-32");
  },
);

const FULL = "version dimensions name manage ignore users grants groups scope edit values expires reason".split(" ");

test.each(FULL)("refuses a blank %s", (key) => {
  const keyAndValue = new RegExp(`^(([ -]*)${key}:).*\\n`, "m");
  const { index, 0: line, 1: kept, 2: indent } = keyAndValue.exec(CLEAN);
  const rest = CLEAN.slice(index + line.length).replace(new RegExp(`^(?: {${indent.length + 1}}.*\\n)*`), "");
  const { codes, said } = read(`${CLEAN.slice(0, index)}${kept}\n${rest}`);
  expect(codes).toEqual(["blank-value"]);
  expect(said).toContain(`"${key}" is blank`);
});

test("reports every problem of a file in one run", () => {
  const text = CLEAN.replace("listed", "some").replace("edit:", "edti:").replace("2027-03-31", "soon");
  expect(read(text).found).toEqual(["4:13 bad-value", "10:9 unknown-key", "16:18 bad-date"]);
});

test("judges a shared list by each key that uses it", () => {
  const text = `x-a: &a [{ email: a@b.c }]\n${withGrant("users: *a", "scope: all")}      - { groups: *a, scope: all }\n`;
  expect(read(text).found).toEqual(["1:12 unknown-key"]);
});

test("marks the part of the line that is wrong", () => {
  const [{ file, excerpt }] = read(ann("scope: al # typo")).diagnostics;
  expect({ file, ...excerpt }).toEqual({ file: "a.yaml", before: "        scope: ", marked: "al", after: " # typo" });
});
