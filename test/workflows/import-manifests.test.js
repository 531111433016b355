import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { expect, test } from "vitest";
import { importManifests, plan } from "../../src/index.js";
import { dimsync, ROOT } from "../support/command.js";
import { folderWith } from "../support/folder.js";
import { connectionTo, openSandbox, variablesFor } from "../support/portal.js";

const read = (...path) => readFileSync(join(...path), "utf8");

test("it writes tidy manifests, counts dormant rows aloud, and a plan has only those to do", async () => {
  const portal = await openSandbox();
  const process = { cwd: folderWith(), env: variablesFor(portal) };
  const { code, stdout } = await dimsync(["import"], process);
  expect([code, stdout]).toEqual([0, expect.stringContaining("Not imported: 1 dormant row.")]);

  const [schemaLine, ...lines] = read(process.cwd, "access/region.yaml").split("\n");
  expect(existsSync(fileURLToPath(schemaLine.split("$schema=")[1]))).toBe(true);
  await expect(lines.join("\n")).toMatchFileSnapshot("expected/imported-region.txt");
  const { summary } = JSON.parse((await dimsync(["plan", "--format", "json"], process)).stdout);
  expect(summary).toEqual({ grant: 0, change: 0, revoke: 0, clean: 1, calls: 1 });
});

test("the schema line is relative where dimsync is a dependency", async () => {
  const folder = folderWith();
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/dimsync"));
  await importManifests({ connection: connectionTo(await openSandbox()), out: join(folder, "access") });
  expect(read(folder, "access/city.yaml")).toContain("$schema=../node_modules/dimsync/schema/manifest.schema.json\n");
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
  await importManifests({ connection: connectionTo(portal), out, dimensions: ["sales territory"] });
  expect(readdirSync(out)).toEqual(["sales-territory.yaml"]);
  expect(read(out, "sales-territory.yaml")).toContain('users: ["*"]');
  expect(read(out, "sales-territory.yaml")).not.toContain("ben.carter");
  expect((await plan({ connection: connectionTo(portal), paths: [out] })).calls).toEqual([]);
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
    expect(new Set(readdirSync(join(folder, "access")).map((name) => name.toLowerCase())).size).toBe(files.length);
  });
  await fc.assert(roundTrip, { seed: 1, numRuns: 100 * Number(process.env.TIMES ?? 1) });
});
