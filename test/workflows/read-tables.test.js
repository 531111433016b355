import { mkdirSync, symlinkSync, truncateSync } from "node:fs";
import { dirname } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { dimensionsConcerned } from "../../src/manifest/unread-files.js";
import { LIMITS } from "../../src/model/limits.js";
import { fileAndLine } from "../../src/model/place.js";
import { Problems } from "../../src/model/problems.js";
import { readManifests } from "../../src/workflows/load/read-manifests.js";
import { validate } from "../../src/workflows/validate.js";
import { workbookOf } from "../manifest/tables/workbooks.js";
import { folderWith, manifestOf } from "../support/folder.js";

const CSV = "Login,Store\nann,1\nbob,2\n";
const naming = (table) => manifestOf({ name: "Store", grants: [{ table, columns: { user: "Login", key: "Store" } }] });
const RULE = "rules: [{ name: No EMEA, never: { dimension: Region } }]";
const LEVEL = "hierarchy: [{ dimension: Store, parent: Country, table: h.csv, columns: { key: Store, parent: In } }]";

/** Makes a working directory with these files. Content that starts with "-> " is a link. */
function inFolder(files) {
  const isLink = ([, content]) => String(content).startsWith("-> ");
  const before = process.cwd();
  process.chdir(folderWith(Object.fromEntries(Object.entries(files).filter((file) => !isLink(file)))));
  onTestFinished(() => process.chdir(before));
  for (const [path, content] of Object.entries(files).filter(isLink)) {
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(content.slice(3), path);
  }
}

async function read(...paths) {
  const problems = new Problems();
  const manifests = await readManifests(paths, problems);
  const { diagnostics } = problems.result();
  const rows = manifests.entries.flatMap(({ grants }) => grants.map(({ place }) => fileAndLine(place)));
  return { ...manifests, rows, diagnostics, found: diagnostics.map(({ code, file }) => `${code} ${file}`) };
}

describe.skipIf(process.platform === "win32")("a table", () => {
  const workbook = workbookOf(CSV.split("\n").map((line) => line.split(",")));
  const mounted = { "a/..1/t.csv": CSV, "a/..data": "-> ..1", "a/t.csv": "-> ..data/t.csv" };

  test.each([
    ["beside its manifest", "t.csv", { "a/t.csv": CSV }, ["a"], "a/t.csv"],
    [
      "beside a manifest given by itself",
      "./T.XLSX",
      { "a/T.XLSX": workbook, "a/~$T.XLSX": "" },
      ["a/m.yaml"],
      "a/T.XLSX",
    ],
    ["below it, by a Windows path", "hr\\t.csv", { "a/hr/t.csv": CSV }, ["a"], "a/hr/t.csv"],
    ["in another path", "../hr/t.csv", { "hr/t.csv": CSV }, ["a", "hr"], "hr/t.csv"],
    ["that a shell's glob also gives", "t.csv", { "a/t.csv": CSV }, ["a/m.yaml", "a/t.csv"], "a/t.csv"],
    ["in a ConfigMap", "t.csv", mounted, ["a"], "a/t.csv"],
  ])("is read %s", async (_, table, files, paths, file) => {
    inFolder({ "a/m.yaml": naming(table), ...files });
    expect(await read(...paths)).toMatchObject({ found: [], tables: [file], rows: [`${file}:2`, `${file}:3`] });
  });

  test.each([
    ["outside", "../t.csv", { "t.csv": CSV }, "link-outside"],
    ["outside and absent", "../t.csv", {}, "link-outside"],
    ["by an absolute path", "/t.csv", {}, "link-outside"],
    ["in a hidden folder", ".git/t.csv", { "a/.git/t.csv": CSV }, "link-outside"],
    ["behind a link to the outside", "t.csv", { "t.csv": CSV, "a/t.csv": "-> ../t.csv" }, "link-outside"],
    ["behind a link to another kind of file", "t.csv", { "a/t.env": CSV, "a/t.csv": "-> t.env" }, "link-outside"],
    ["of another kind", "t.json", { "a/t.json": CSV }, "bad-table"],
    ["that is a folder", "t.csv", { "a/t.csv/x": CSV }, "unreadable-file"],
  ])("is not read %s", async (_, table, files, code) => {
    inFolder({ "a/m.yaml": naming(table), ...files });
    expect(await read("a")).toMatchObject({ found: [`${code} a/m.yaml`], rows: [] });
  });

  test("that is misspelt gets the near name", async () => {
    inFolder({ "a/m.yaml": naming("managers.csv"), "a/Managers.csv": CSV });
    expect((await read("a")).diagnostics).toMatchObject([{ hint: 'Did you mean "Managers.csv"?' }]);
  });

  test("past the limit is refused unread", async () => {
    inFolder({ "a/m.yaml": naming("t.csv"), "a/t.csv": CSV });
    truncateSync("a/t.csv", LIMITS.tableBytes + 1);
    expect((await read("a")).found).toEqual(["limit-exceeded a/t.csv"]);
  });

  test("that no manifest names gets a warning, or an error if it is all that a path has", async () => {
    inFolder({ "a/m.yaml": naming("t.csv"), "a/t.csv": CSV, "a/b/old.xls": "", "a/~$t.xlsx": "", "hr/u.csv": CSV });
    expect(await validate({ paths: ["a"] })).toMatchObject({
      ok: true,
      grants: 2,
      tables: ["a/t.csv"],
      diagnostics: [{ code: "unused-table", file: "a/b/old.xls" }],
    });
    expect((await read("a", "hr")).found).toEqual(["no-manifests hr"]);
  });
});

test("validate finds a value that a table puts under two parents", async () => {
  inFolder({ "a/m.yaml": `version: 1\n${LEVEL}`, "a/h.csv": "Store;In\n1;France\n2;France\n1;Spain\n" });
  const message = "1 is under Spain here, and under France at a/h.csv:2";
  expect((await validate({ paths: ["a"] })).diagnostics).toMatchObject([{ file: "a/h.csv", line: 4, message }]);
});

test.each([
  ["", ["error a/t.csv:3"]],
  [", level: warn", ["warning a/t.csv:3"]],
  [", waivers: [{ users: bob, reason: Known, expires: 2999-01-01 }]", []],
  [", waivers: [{ users: bob, reason: Known, expires: 2020-01-01 }]", ["error a/t.csv:3"]],
])("validate holds each row to a require rule with %j", async (more, found) => {
  inFolder({
    "a/m.yaml": naming("t.csv").replace('"key"', '"reason": "Why", "key"'),
    "a/t.csv": "Login,Store,Why\nann,1,Cover\nbob,2,\n",
    "a/rules.yaml": `version: 1\nrules: [{ name: Reasons, require: { reason: true }${more} }]`,
  });
  const { diagnostics } = await validate({ paths: ["a"] });
  expect(diagnostics.map(({ severity, file, line }) => `${severity} ${file}:${line}`)).toEqual(found);
});

test("two rules cannot share a name, even in two files", async () => {
  inFolder({ "a/b.yaml": `version: 1\n${RULE}`, "a/c.yaml": `version: 1\n${RULE.replace("No", "no")}` });
  expect((await read("a")).found).toEqual(["bad-rule a/c.yaml"]);
});

describe("the rules.yaml beside a lock", () => {
  const files = {
    "a/rules.yaml": `version: 1\n${RULE}\n${LEVEL}\ndimensions: [{ name: Region, grants: [] }]`,
    "a/h.csv": "Store,In\n1,France\n",
    "a/b/m.yaml": manifestOf({ name: "Store", grants: [] }),
  };

  test.each([
    [["a/b"], ["Store"]],
    [["a/b/m.yaml", "a/b"], ["Store"]],
    [["./a"], ["Store", "Region"]],
  ])("gives a run on %j its rules and hierarchy once", async (paths, dimensions) => {
    inFolder({ ...files, "a/dimsync.lock": "" });
    const { found, rules, hierarchy, entries } = await read(...paths);
    expect([found, rules.length, hierarchy.flatMap(({ links }) => links).length]).toEqual([[], 1, 1]);
    expect(entries.map(({ reference }) => reference.name)).toEqual(dimensions);
  });

  test("is not looked for where there is no lock", async () => {
    inFolder(files);
    expect((await read("a/b")).rules).toEqual([]);
  });
});

describe("a file with an error may concern", () => {
  const ALL = ["Region", "Country", "Store"];
  const region = (grant) => `version: 1\ndimensions:\n  - name: region\n    grants:\n      - ${grant}\n`;
  const under = manifestOf({ name: "Store", grants: [{ users: "a", values: { under: "France" } }] });

  test.each([
    ["a bad date", region("{ users: Store, scope: all, expires: soon }"), {}, ["Region"]],
    ["a bracket left open", region("users: [a"), {}, ["Region"]],
    ["a dimension indented as a grant", region("{ name: Country, grants: [] }"), {}, ["Region", "Country"]],
    ["an id and a bracket left open", "version: 1\ndimensions: [{ id: 2", {}, ["Store"]],
    ["an unknown dimension", region("users: a").replace("region", "regoin"), {}, ALL],
    ["no content", "", {}, ALL],
    ["a slip in its name", region("{ users: a, scope: all }"), { "a/n.ymal": "" }, ALL],
    ["a bad row in its table", naming("t.csv"), { "a/t.csv": `${CSV}cy,\n` }, ["Store"]],
    ["a missing table of the hierarchy", `version: 1\n${LEVEL}`, { "a/n.yaml": under }, ["Store"]],
    ["another tool's content", "apiVersion: v1\nkind: Kustomization\n", {}, []],
  ])("with %s", async (_, text, others, expected) => {
    inFolder({ "a/m.yaml": text, ...others });
    const { unread } = await read("a");
    const dimensions = ALL.map((name, id) => ({ id, name }));
    expect(unread.map((each) => dimensionsConcerned(each, dimensions).map(({ name }) => name))).toEqual([expected]);
  });
});
