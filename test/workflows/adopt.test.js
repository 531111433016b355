import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { applyPatch } from "diff";
import { describe, expect, test } from "vitest";
import { writeAll } from "../../src/files/write-all.js";
import { importManifests } from "../../src/index.js";
import { folderWith } from "../support/folder.js";
import { writesTo } from "../support/portal.js";
import { editing, filesIn, kinds, manifest } from "./editing.js";

const onRegion = (live) => Object.fromEntries(Object.entries(live).map(([holder, text]) => [`${holder}/Region`, text]));
const ENDED = "- users: [ann]\n  values: [EMEA]\n  expires: 2020-01-01\n  reason: Cover";

// biome-ignore format: a table
test.each([
  ["adds a value to a plain grant", { ann: "EMEA APAC" }, "- users: [ann]\n  values: [EMEA] # hers", "- users: [ann]\n  values: [EMEA, APAC] # hers"],
  ["lets no reason cover more", { ann: "EMEA APAC" }, "- users: [ann]\n  values: [EMEA]\n  reason: Desk", "- users: [ann]\n  values: [EMEA]\n  reason: Desk\n- users: [ann]\n  values: [APAC]"],
  ["gives groups a grant each, and users one together", { sales: "EMEA", support: "EMEA", ann: "EMEA", bob: "EMEA" }, "", "- groups: [sales]\n  values: [EMEA]\n- groups: [support]\n  values: [EMEA]\n- users: [ann, bob]\n  values: [EMEA]"],
  ["removes the last grant", {}, "- users: [ann]\n  scope: all", ""],
  ["narrows a scope and keeps its end", { ann: "APAC" }, "- users: [ann]\n  scope: all\n  edit: true\n  expires: 2099-01-01", "- users: [ann]\n  values: [APAC]\n  expires: 2099-01-01"],
  ["widens a scope in place", { ann: "all edit" }, "- users: [ann]\n  values: [EMEA]", "- users: [ann]\n  scope: all\n  edit: true"],
  ["splits one holder out", { ann: "EMEA", bob: "EMEA APAC" }, "- users: [ann, bob]\n  values: [EMEA, APAC]\n  reason: Desk", "- users: [bob]\n  values: [EMEA, APAC]\n  reason: Desk\n- users: [ann]\n  values: [EMEA]\n  reason: Desk"],
  ["keeps holders together who change alike", { ann: "EMEA", bob: "EMEA" }, "- users: [ann, bob]\n  values: [EMEA, APAC]", "- users: [ann, bob]\n  values: [EMEA]"],
  ["leaves an anchor to its other holders", { ann: "EMEA APAC", bob: "EMEA" }, "- users: [ann]\n  values: &two [EMEA, APAC]\n- users: [bob]\n  values: *two", "- users: [ann]\n  values: &two [EMEA, APAC]\n- users: [bob]\n  values: [EMEA]"],
  ["narrows a pattern with except", { ann: "EMEA LATAM" }, '- users: [ann]\n  values: [{ match: "*A*" }]', '- users: [ann]\n  values: [{ match: "*A*" }]\n  except: [APAC]'],
])("it %s", async (_, live, before, after) => {
  const here = await editing(onRegion(live), manifest("Region", before));
  const { files } = await here.adopt();
  expect(here.text()).toBe(manifest("Region", after));
  expect(applyPatch(manifest("Region", before), files[0].patch)).toBe(here.text());
  expect((await here.drift()).findings).toEqual([]);
  expect(writesTo(here.portal)).toEqual([]);
});

test("a reason and an expiry go on what is added, for the holder that was asked for", async () => {
  const before = "- users: [ann]\n  values: [EMEA]";
  const here = await editing(onRegion({ ann: "EMEA APAC", bob: "all" }), manifest("Region", before));
  await here.adopt({ users: ["ANN"], reason: "Audit: year-end", expires: "31 March 2099" });
  const added = '- users: [ann]\n  values: [APAC]\n  expires: 2099-03-31\n  reason: "Audit: year-end"';
  expect(here.text()).toBe(manifest("Region", `${before}\n${added}`));
});

test("an expired grant is extended only by an expiry", async () => {
  const here = await editing(onRegion({ ann: "EMEA" }), manifest("Region", ENDED));
  expect(kinds((await here.adopt({ reason: "Still" })).left)).toEqual(["expired"]);
  expect(here.text()).toBe(manifest("Region", ENDED));
  expect(kinds((await here.adopt({ expires: "2099-01-01" })).edits)).toEqual(["extended"]);
  expect(here.text()).toBe(manifest("Region", ENDED.replace("2020", "2099")));
});

test("the rows of a table are listed, and the table stays", async () => {
  const here = await editing(
    onRegion({ ann: "APAC" }),
    manifest("Region", "- table: t.csv\n  columns: { user: U, value: V }"),
  );
  writeFileSync(join(here.access, "t.csv"), "U,V\nann,APAC\nann,EMEA\n");
  const { left, files } = await here.adopt();
  expect(left).toMatchObject([{ kind: "table-row", file: join(here.access, "t.csv"), line: 3 }]);
  expect(kinds(files)).toEqual(["lock"]);
});

test("the rows of a leaver and of a closed value are not written back after tidy", async () => {
  const bob = "- users: [bob]\n  values: [EMEA]";
  const grants = `- users: [ann]\n  scope: all\n${bob}\n- users: [bob, cy]\n  values: [APAC]`;
  const here = await editing(onRegion({ ann: "all", bob: "EMEA APAC", cy: "APAC" }), manifest("Region", grants));
  await here.tidy();
  here.remove("ann", "APAC");
  for (const text of [grants, bob]) {
    const { left } = await here.adopt();
    expect(left).toMatchObject([
      { kind: "dormant", message: expect.stringMatching(/^On Region, the portal has 3 rows .* "dimsync drift" lists/) },
    ]);
    expect(here.text()).toBe(manifest("Region", text));
    await here.tidy();
  }
});

test("it takes in no access that breaks a rule", async () => {
  const rule = "rules:\n  - name: No EMEA\n    never: { dimension: Region, values: [EMEA] }\n";
  const here = await editing(onRegion({ ann: "EMEA", bob: "APAC" }), manifest("Region", "") + rule);
  await expect(here.adopt()).rejects.toMatchObject({ code: "rule-broken", refused: true });
  const importing = importManifests({ connection: here.options.connection, out: here.access, force: true });
  await expect(importing).rejects.toMatchObject({ code: "rule-broken" });
  expect(Object.keys(here.files())).toEqual(["all.yaml"]);
  await here.adopt({ users: ["bob"] });
  expect(here.text()).toBe(manifest("Region", "- users: [bob]\n  values: [APAC]") + rule);
});

test("a newcomer with a leaver's name is not taken in as the leaver", async () => {
  const here = await editing(
    onRegion({ ann: "EMEA", bob: "APAC" }),
    manifest("Region", "- users: [ann]\n  values: [EMEA]"),
  );
  await here.tidy();
  here.remove("ann");
  here.rename({ bob: "ann" });
  const before = here.files();
  expect(kinds((await here.adopt()).left)).toContain("withheld");
  expect(here.files()).toEqual(before);
});

test.each([
  [{ expires: "2020-01-01" }, "bad-date"],
  [{ expires: "03/04/2099" }, "ambiguous-date"],
  [{ reason: " " }, "usage"],
  [{ users: ["nobody"] }, "unknown-user"],
])("%j is refused", async (options, code) => {
  const here = await editing(onRegion({ ann: "EMEA" }), manifest("Region", ""));
  await expect(here.adopt(options)).rejects.toMatchObject({ code });
  expect(Object.keys(here.files())).toEqual(["all.yaml"]);
});

test("--dry-run prints the patch, also from a snapshot, and writes nothing", async () => {
  const here = await editing(onRegion({ ann: "EMEA" }), manifest("Region", ""));
  await here.run(["snapshot", "--out", "then.json"]);
  await here.portal.close();
  const { code, stdout } = await here.run(["adopt", "--dry-run", "--snapshot", "then.json"], { DIMSYNC_TOKEN: "" });
  expect([code, stdout]).toEqual([
    0,
    expect.stringContaining("-    grants: []\n+    grants:\n+      - users: [ann]\n"),
  ]);
  expect(stdout).toContain("Would write access/all.yaml, access/dimsync.lock.");
  expect(Object.keys(here.files())).toEqual(["all.yaml"]);
});

describe("no file is written", () => {
  test("if a manifest is saved while the command runs", async () => {
    const here = await editing(onRegion({ ann: "EMEA" }), manifest("Region", ""));
    const saved = `${here.text()}# saved meanwhile\n`;
    // The run looks at this flag last of all, just before it writes.
    const options = { connection: here.options.connection, paths: here.options.paths };
    const signal = new AbortController().signal;
    let [looks, last] = [0, Number.POSITIVE_INFINITY];
    Object.defineProperty(signal, "aborted", {
      get: () => ++looks > last && Boolean(writeFileSync(join(here.access, "all.yaml"), saved)),
    });
    await here.adopt({ ...options, signal, dryRun: true });
    last = 2 * looks;
    await expect(here.adopt({ ...options, signal })).rejects.toMatchObject({ code: "file-changed" });
    expect(here.files()).toEqual({ "all.yaml": saved });
  });

  test("if the last of them cannot be", async () => {
    const folder = folderWith({ "a.yaml": "old", "taken/file": "" });
    const change = (name, bytes) => ({ file: name, real: join(folder, name), bytes, after: Buffer.from("new") });
    const changes = [
      change("a.yaml", readFileSync(join(folder, "a.yaml"))),
      change("b.yaml", null),
      change("taken", null),
    ];
    await expect(writeAll(changes, [])).rejects.toMatchObject({ code: "unwritable-file" });
    expect(filesIn(folder)).toEqual({ "a.yaml": "old" });
  });
});

test("what a pattern may cover is left, and the note blames the hierarchy and not the lock", async () => {
  const hierarchy = "hierarchy:\n  - dimension: Country\n    parent: Region\n    values: { EMEA: [France] }\n";
  const text = manifest("Country", "- users: [ann]\n  values: [{ under: EMEA }]") + hierarchy;
  const here = await editing({ "ann/Country": "France Japan", "bob/Country": "" }, text);
  here.portal.change(({ mappings }) => Object.assign(mappings[0], { edit: true }));
  const { left } = await here.adopt({ users: ["ann"] });
  expect(left).toMatchObject([{ kind: "withheld", message: expect.stringContaining("whose parent is unknown") }]);
});
