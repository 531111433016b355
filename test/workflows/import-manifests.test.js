import { readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { importManifests, plan, tidy } from "../../src/index.js";
import { importText } from "../../src/render/manifests/import-text.js";
import { PLAIN } from "../../src/render/terminal/screen.js";
import { dimsync } from "../support/command.js";
import { folderWith } from "../support/folder.js";
import { connectionTo, openSandbox, variablesFor } from "../support/portal.js";
import { editing, manifest } from "./editing.js";

const read = (...path) => readFileSync(join(...path), "utf8");

test("it writes tidy manifests, counts dormant rows aloud, and a plan has only those to do", async () => {
  const portal = await openSandbox();
  const process = { cwd: folderWith(), env: variablesFor(portal) };
  const { code, stdout } = await dimsync(["import"], process);
  expect([code, stdout]).toEqual([0, expect.stringContaining("Not imported: 1 dormant row.")]);

  const [schemaLine, ...lines] = read(process.cwd, "access/region.yaml").split("\n");
  expect(schemaLine).toBe("# yaml-language-server: $schema=./dimsync.schema.json");
  await expect(lines.join("\n")).toMatchFileSnapshot("expected/imported-region.txt");
  const { summary } = JSON.parse((await dimsync(["plan", "--format", "json"], process)).stdout);
  expect(summary).toEqual({ grant: 0, change: 0, revoke: 0, clean: 1, calls: 1 });
});

test("it overwrites nothing without force, and with it follows no link out of the folder", async () => {
  const folder = folderWith({ "secret.txt": "mine", "access/notes.yaml": "# notes" });
  symlinkSync("../secret.txt", join(folder, "access/region.yaml"));
  const options = { connection: connectionTo(await openSandbox()), out: join(folder, "access") };
  await expect(importManifests(options)).rejects.toMatchObject({ code: "file-exists" });
  expect(readdirSync(options.out)).toEqual(["notes.yaml", "region.yaml"]);

  const { otherFiles } = await importManifests({ ...options, force: true });
  expect(otherFiles).toEqual([join(options.out, "notes.yaml")]);
  expect(read(folder, "secret.txt")).toBe("mine");
  expect(read(options.out, "region.yaml")).toContain("name: Region");
});

test("--dimension writes that one alone, and a user map's grants are left to it", async () => {
  const portal = await openSandbox({ switches: { userMapFlag: "shown" } });
  const out = folderWith();
  const result = await importManifests({ connection: connectionTo(portal), out, dimensions: ["sales territory"] });
  expect(importText(result, out, PLAIN)).toMatch(/seems to feed Sales Territory \([1-9]\d* users\)/);
  expect(readdirSync(out)).toEqual(["dimsync.lock", "dimsync.schema.json", "sales-territory.yaml"]);
  expect(read(out, "sales-territory.yaml")).toContain('users: ["*"]');
  expect(read(out, "sales-territory.yaml")).not.toContain("ben.carter");
  expect(await plan({ connection: connectionTo(portal), paths: [out] })).toMatchObject({ calls: [], warnings: [] });
});

test("a dimension with a malformed row is left out whole, unless it is asked for or has a manifest", async () => {
  const faults = [{ kind: "malformed-row", path: "/api/user_dimension_value", dimension: 53, times: 0 }];
  const connection = connectionTo(await openSandbox({ faults }));
  const out = folderWith();
  const { files, leftOut } = await importManifests({ connection, out });
  expect(leftOut).toEqual([expect.stringContaining("so Region is left out")]);
  expect(files.map(({ dimension }) => dimension.name)).toContain("Country");
  expect(readdirSync(out)).not.toContain("region.yaml");

  const stops = { code: "bad-reply" };
  await expect(importManifests({ connection, out, dimensions: ["Region"] })).rejects.toMatchObject(stops);
  writeFileSync(join(out, "region.yaml"), "version: 1\ndimensions: [{ name: Region, grants: [] }]\n");
  await expect(importManifests({ connection, out, force: true })).rejects.toMatchObject(stops);
});

test("it writes the lock, so that tidy has nothing to add", async () => {
  const connection = connectionTo(await openSandbox());
  const out = folderWith();
  await importManifests({ connection, out, dimensions: ["Region"] });
  await importManifests({ connection, out, dimensions: ["Country"], tables: true });
  expect(read(out, "dimsync.lock")).toContain('user "john.powers" = 193\n');
  expect((await tidy({ connection, paths: [out], check: true })).files).toEqual([]);
});

const importing = (here, more) =>
  importManifests({ connection: here.options.connection, out: here.access, force: true, ...more });

describe("over manifests that can be read, --force", () => {
  const KEPT = `# Ask Ann first
version: 1
dimensions:
  - name: Region
    ignore: { users: [cy] }
    grants:
      - users: [ann] # until the audit
        values: [EMEA]
        expires: 2099-01-01
        reason: Audit
  - name: Country
    manage: listed
    grants:
      - groups: [sales]
        scope: all
`;
  const live = { "ann/Region": "EMEA", "cy/Region": "all", "dee/Country": "Japan" };

  test("keeps all that the portal does not know, and empties a dimension that lost its last grant", async () => {
    const here = await editing({ ...live, "bob/Region": "APAC", "bob/Product": "Ink" }, KEPT);
    const { otherFiles } = await importing(here);
    const edited = KEPT.replace("Audit\n", "$&      - users: [bob]\n        values: [APAC]\n").replace(
      /\n {6}- groups.*\n.*/,
      " []",
    );
    expect([here.text(), otherFiles]).toEqual([edited, []]);
    expect(Object.keys(here.files()).filter((name) => name.endsWith("yaml"))).toEqual(["all.yaml", "product.yaml"]);
    expect((await here.plan()).calls).toEqual([]);
  });

  test("follows a rename, and without a lock refuses to make temporary access permanent", async () => {
    const here = await editing(live, KEPT);
    here.rename({ ann: "anna" });
    await expect(importing(here)).rejects.toMatchObject({ code: "unknown-user" });
    here.rename({ anna: "ann" });
    await importing(here);
    here.rename({ ann: "anna" });
    await importing(here);
    expect(here.text()).toContain("[anna] # until the audit\n        values: [EMEA]\n        expires: 2099-01-01\n");
  });

  test("drops an unknown name from a lasting grant", async () => {
    const here = await editing(
      { "ann/Region": "EMEA" },
      manifest("Region", "- users: [ann, left]\n  values: [EMEA, Closed]"),
    );
    await importing(here);
    expect(here.text()).toBe(manifest("Region", "- users: [ann]\n  values: [EMEA]"));
  });

  test("does not replace a file with a slip, if that would lose an expiry", async () => {
    const here = await editing(live, manifest("City", ""));
    writeFileSync(join(here.access, "region.yaml"), KEPT.replace("reason", "raeson"));
    const before = here.files();
    await expect(importing(here)).rejects.toMatchObject({ code: "file-exists" });
    expect(here.files()).toEqual(before);
  });
});

test.each([
  ["a new manifest", manifest("City", "")],
  ["one that is there", manifest("Region", "")],
])("--tables moves the plain direct grants of %s to a table", async (_, text) => {
  const live = {
    "ann/Region": "EMEA APAC",
    "bob/Region": "EMEA edit",
    "cy/Region": "all",
    "dee/Region": "APAC",
    "sales/Region": "EMEA",
  };
  const here = await editing(live, text);
  here.rename({ dee: "=cmd", APAC: "Asia, Pacific" });
  await importing(here, { tables: true });
  expect(here.text("region.csv")).toBe('\ufeffUser,Value\r\nann,"Asia, Pacific"\r\nann,EMEA\r\n');
  expect(await here.plan()).toMatchObject({ calls: [], warnings: [] });
  expect((await here.tidy()).files).toEqual([]);
});

test("a bare id has its cause beside it", async () => {
  const here = await editing({ "ann/Region": "EMEA" }, manifest("City", ""));
  here.remove("EMEA");
  expect(importText(await importing(here), "access", PLAIN)).toContain("1 deleted value or holder still had rows");
  expect(here.text("region.yaml")).toContain("- { id: 101 } # not in the portal's list");
});

test("it asks whether a user map feeds a dimension with many direct grants", async () => {
  const here = await editing({ "ann/Country": "Japan" }, manifest("City", ""));
  here.portal.change(({ users, mappings }) => {
    for (let id = 50; id < 60; id++) {
      users.push({ id, username: `user${id}` });
      mappings.push({ kind: "user", holder: id, dimension: 1, scope: "all", edit: false });
    }
  });
  const text = importText(await importing(here), "access", PLAIN);
  expect(text).toContain("on Region (10 users). Check in the portal whether a user map feeds it.");
});

// biome-ignore format: a list of names
const AWKWARD = [
  "Sales", "SALES", "sales ", " Sales", "é", "e\u0301", "NO", "null", "~", "007", "1e3", "2024-01-01", "a: b", "a #b", "- x", "[x]",
  "{ id: 1 }", "*", "svc-*", "&a", "!t", "<<", "---", "a, b", '"q"', "it's", "a\nb", "\t", "", " ", "../up", "/etc/x", "a/b", "a\\b",
  ".hidden", "CON", "__proto__", "東京", "😀", "\u200b", "\x00", "\x85", "\ufeff", "=======", "x".repeat(300),
];

const names = fc.array(
  fc.oneof({ arbitrary: fc.constantFrom(...AWKWARD), weight: 5 }, fc.string({ unit: "binary", maxLength: 4 })),
  {
    minLength: 1,
    maxLength: 6,
  },
);

const portals = fc.record({
  dimensions: names,
  groups: names,
  users: names,
  values: names,
  dice: fc.array(fc.nat(99), { minLength: 23, maxLength: 23 }),
  switches: fc.record({
    lookups: fc.constantFrom("open", "open", "open", "refused"),
    ids: fc.constantFrom("number", "string"),
  }),
});

function dataOf({ dimensions, groups, users, values, dice }) {
  const numbered = (list, make) => list.map((name, at) => ({ id: at + 1, ...make(name, at) }));
  const data = {
    version: 1,
    dimensions: numbered(dimensions, (name, at) => ({ name, parent: at > 0 ? at : undefined })),
    groups: numbered(groups, (name) => ({ name })),
    users: numbered([...new Set(users)], (username) => ({ username })),
    mappings: [],
    valueRows: [],
  };
  const everyValue = data.dimensions.flatMap(({ id }) =>
    values.map((name, at) => ({ dimension: id, name, key: AWKWARD[at + (dice[0] % 30)] })),
  );
  data.values = numbered(everyValue, (value) => value);
  let rolls = 0;
  const roll = (sides) => dice[rolls++ % dice.length] % sides;
  for (const { id: dimension } of data.dimensions) {
    for (const kind of ["group", "user"]) {
      // The last holder and the last value no longer exist.
      for (const { id: holder } of [...data[`${kind}s`], { id: 99 }]) {
        const scope = [undefined, "all", "specific", "specific", dimension > 1 ? "inherited" : undefined][roll(5)];
        if (scope)
          data.mappings.push({ id: data.mappings.length + 1, kind, holder, dimension, scope, edit: roll(3) === 0 });
        for (const { id: value } of [...data.values.filter((one) => one.dimension === dimension), { id: 999 }]) {
          if (roll(3) === 0) data.valueRows.push({ id: data.valueRows.length + 1, kind, holder, dimension, value });
        }
      }
    }
  }
  return data;
}

test("a plan straight after an import has only the dormant rows to do, whatever the names", async () => {
  const roundTrip = fc.asyncProperty(portals, async (spec) => {
    const data = dataOf(spec);
    fc.pre(data.mappings.length > 0);
    const portal = await openSandbox({ data, switches: spec.switches });
    const folder = folderWith();
    const connection = connectionTo(portal);
    const { files, dormantRows } = await importManifests({ connection, out: join(folder, "access") });
    const { changes, calls } = await plan({ connection, paths: [join(folder, "access")] });
    await portal.close();

    expect(changes.filter(({ action }) => action !== "clean")).toEqual([]);
    expect(calls).toHaveLength(dormantRows);
    expect(files).toHaveLength(new Set(data.mappings.map(({ dimension }) => dimension)).size);
    expect(readdirSync(folder)).toEqual(["access"]);
    expect(new Set(readdirSync(join(folder, "access")).map((name) => name.toLowerCase())).size).toBe(files.length + 2);
  });
  await fc.assert(roundTrip, { seed: 1, numRuns: 40 * Number(process.env.TIMES ?? 1) });
});
