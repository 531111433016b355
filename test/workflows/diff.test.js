import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { parseSnapshot } from "../../src/files/parse-snapshot.js";
import { diffCsv, diffMarkdown, diffText } from "../../src/render/history/diff-formats.js";
import { PLAIN } from "../../src/render/terminal/screen.js";
import { diff } from "../../src/workflows/audit/diff.js";
import { snapshot } from "../../src/workflows/audit/snapshot.js";
import { dimsync } from "../support/command.js";
import { folderWith } from "../support/folder.js";
import { asApplication, connectionTo, openSandbox, variablesFor } from "../support/portal.js";
import { repositoryWith, snapshotOf } from "../support/snapshots.js";

const named = (list, name) => list.find((entry) => (entry.username ?? entry.name) === name);

function aBusyMonth(data) {
  const { users, groups, values, members } = data;
  named(users, "mia.rossi").type = "administrator";
  for (const name of ["dana.reed", "eric.moss"]) members.push({ user: named(users, name).id, group: 60 });
  members.push({ user: named(users, "ben.carter").id, group: named(groups, "Executives").id });
  named(users, "svc-reports").enabled = false;
  named(values, "Austria").name = "Österreich";
  values.push({ id: 1450, dimension: 79, name: "Graz", parent: named(values, "Österreich").id });
}

/** A snapshot in a file, and then a change to the portal. */
async function after(edit, switches = { valueParent: "shown" }) {
  const portal = await openSandbox({ switches });
  const [before, connection] = [join(folderWith(), "old.jsonl"), connectionTo(portal)];
  await snapshot({ connection, out: before });
  portal.change(edit);
  const dated = { portal: "https://bi.example.com", before: "2027-03-01T02:00:00Z", after: "2027-04-01T02:00:00Z" };
  return { portal, before, connection, found: { ...(await diff({ before, connection })), ...dated } };
}

test("a snapshot replaces its file, is for its owner alone and holds no secret", async () => {
  const portal = await openSandbox();
  const out = join(folderWith({ "now.jsonl": "old" }), "now.jsonl");
  const connection = asApplication(portal);
  expect(await snapshot({ connection, out })).toMatchObject({
    file: out,
    counts: { groups: 7, dimensions: 6 },
    missing: [],
  });
  if (process.platform !== "win32") expect(statSync(out).mode & 0o777).toBe(0o600);
  expect(readFileSync(out, "utf8")).not.toMatch(/sandbox-(?:application|token)/);
});

test("a snapshot that fails leaves the old file", async () => {
  const portal = await openSandbox({ faults: [{ kind: "short-list", path: "user_dimension", times: 0 }] });
  const out = join(folderWith({ "now.jsonl": "old" }), "now.jsonl");
  await expect(snapshot({ connection: connectionTo(portal), out })).rejects.toMatchObject({ code: "bad-reply" });
  expect(readFileSync(out, "utf8")).toBe("old");
});

test("a snapshot keeps the hierarchy that a manifest declares, whatever names its grants have", async () => {
  const portal = await openSandbox();
  const { values } = portal.snapshot();
  const under = ({ id }) => values.filter(({ parent }) => parent === id).map(({ name }) => name);
  const regions = Object.fromEntries(
    values.filter(({ dimension }) => dimension === 53).map((one) => [one.name, under(one)]),
  );
  const hierarchy = [{ dimension: "Country", parent: "Region", values: regions }];
  const dimensions = [{ name: "Region", grants: [{ groups: ["Long Gone"], values: ["EMEA"] }] }];
  const folder = folderWith({ "all.yaml": JSON.stringify({ version: 1, hierarchy, dimensions }) });
  const out = join(folder, "now.jsonl");
  expect(await snapshot({ connection: connectionTo(portal), paths: [folder], out })).toMatchObject({ missing: [] });
  const level = parseSnapshot(out, readFileSync(out, "utf8")).hierarchy.levels.get(78);
  expect([level.source, level.parents.size]).toEqual(["manifest", 12]);
});

test("a declared hierarchy that has gone stale is caught, however many parents it has", async () => {
  const portal = await openSandbox();
  const numbers = Array.from({ length: 60 }, (_, at) => 5000 + at);
  portal.change(({ dimensions, users, values, mappings, valueRows }) => {
    dimensions.push({ id: 500, name: "District" }, { id: 501, name: "Shop", parent: 500 });
    for (const id of numbers) {
      users.push({ id, username: `head${id}` });
      values.push({ id, dimension: 500, name: `D${id}` }, { id: id + 100, dimension: 501, name: `S${id}`, parent: id });
      mappings.push({ kind: "user", holder: id, dimension: 500, scope: "specific", edit: false });
      mappings.push({ kind: "user", holder: id, dimension: 501, scope: "inherited", edit: false });
      valueRows.push({ kind: "user", holder: id, dimension: 500, value: id });
    }
  });
  const values = Object.fromEntries(numbers.map((id) => [`D${id}`, [`S${id}`]]));
  const hierarchy = [{ dimension: "Shop", parent: "District", values }];
  const folder = folderWith({ "all.yaml": JSON.stringify({ version: 1, hierarchy }) });
  const [options, before] = [{ connection: connectionTo(portal), paths: [folder] }, join(folder, "old.jsonl")];
  await snapshot({ ...options, out: before });
  portal.change((data) => Object.assign(named(data.values, "S5050"), { parent: 5051 }));
  const { changes } = await diff({ ...options, before });
  expect(changes).toMatchObject([
    { effect: "gain", people: [{ name: "head5051" }], values: [{ name: "S5050" }], causes: [{ kind: "moved-value" }] },
    { effect: "lose", people: [{ name: "head5050" }], values: [{ name: "S5050" }], causes: [{ kind: "moved-value" }] },
  ]);
});

test("the text and the Markdown tell who gained and lost what, and why", async () => {
  const { found } = await after(aBusyMonth);
  await expect(diffText(found, PLAIN)).toMatchFileSnapshot("../render/expected/diff.txt");
  await expect(diffMarkdown(found)).toMatchFileSnapshot("../render/expected/diff.md");
});

test("the totals say so where nobody lost access", async () => {
  const { found } = await after(({ users, members }) =>
    members.push({ user: named(users, "dana.reed").id, group: 60 }),
  );
  expect(diffText(found, PLAIN)).toContain("1 person gained access, and nobody lost any.");
});

test("the CSV has a row for each person and value, also under all, and the JSON has people in a plan's form", async () => {
  const { found } = await after(aBusyMonth);
  const rows = parse([...diffCsv(found)].join(""), { bom: true, columns: true });
  expect(rows.filter((row) => row.Value === "Tokyo").map((row) => [row.User, row.Change, row.Why])).toEqual([
    ["ben.carter", "gained", "joined Executives"],
    ["mia.rossi", "gained", "made an Admin"],
  ]);
  expect(found.people.dimensions.find(({ dimension }) => dimension.name === "Region").effects).toContainEqual(
    expect.objectContaining({ effect: "gain", what: "values", people: ["dana.reed", "eric.moss"] }),
  );
});

test("the portal's text stays text in every format", async () => {
  const name = "=A1 \u001b[2J\n::error::<b>@all</b> | [x](y)";
  const { found } = await after(({ users, groups, members }) => {
    Object.assign(named(users, "dana.reed"), { username: name });
    named(groups, "Finance").name = name;
    members.push({ user: named(users, name).id, group: named(groups, name).id });
  });
  expect(
    diffText(found, PLAIN)
      .split("\n")
      .filter((line) => /\p{Cc}|::error::/u.test(line.replaceAll(":\\:", ""))),
  ).toEqual([]);
  expect(diffMarkdown(found)).not.toMatch(/<b>|@all|\[x\]/);
  expect(parse([...diffCsv(found)].join(""), { bom: true })[1][0]).toMatch(/^'=A1/);
});

test.each([
  ["a cascade", { valueParent: "shown", cascade: "values" }, "Tokyo", "a direct grant on Region was added"],
  ["a compound dimension", { valueParent: "shown" }, "APAC 007", "no grant explains it"],
])("what the portal shows beyond the grants is in the diff: %s", async (_, switches, value, why) => {
  const portal = await openSandbox({ switches });
  const give = (data, holder) => {
    data.mappings.push({ kind: "user", holder, dimension: 53, scope: "specific", edit: false });
    data.valueRows.push({ kind: "user", holder, dimension: 53, value: named(data.values, "APAC").id });
  };
  portal.change((data) => {
    data.dimensions.push({ id: 300, name: "Region and cost center", combines: [53, 210] });
    const [regions, centers] = [53, 210].map((id) => data.values.filter(({ dimension }) => dimension === id));
    for (const [one, other] of regions.flatMap((region) => centers.map((center) => [region, center]))) {
      const name = `${one.name} ${other.name}`;
      data.values.push({ id: 3000 + data.values.length, dimension: 300, name, combines: [one.id, other.id] });
    }
  });
  const [before, connection] = [join(folderWith(), "old.jsonl"), connectionTo(portal)];
  await snapshot({ connection, out: before });
  portal.change((data) => give(data, named(data.users, "mia.rossi").id));
  const rows = parse([...diffCsv(await diff({ before, connection }))].join(""), { bom: true, columns: true });
  expect(rows.filter((row) => row.Value === value)).toMatchObject([{ User: "mia.rossi", Change: "gained", Why: why }]);
});

test("another portal is refused before it is asked anything", async () => {
  const [{ before }, other] = [await after(() => {}), await openSandbox()];
  const connection = connectionTo(other);
  await expect(diff({ before, connection })).rejects.toMatchObject({ code: "other-portal" });
  expect(other.requests).toEqual([]);
  await snapshot({ connection, out: `${before}.other` });
  await expect(diff({ before, after: `${before}.other` })).rejects.toMatchObject({ code: "other-portal" });
});

test("the commands take a date or a file, need no credentials for them, and exit 2 only if asked", async () => {
  const portal = await openSandbox({ switches: { valueParent: "shown" } });
  const march = { ...(await snapshotOf(portal)), time: Date.parse("2020-03-01T02:00:00Z") };
  const cwd = await repositoryWith([march, { ...march, portal: "https://staging.example.com" }]);
  portal.change(aBusyMonth);
  expect(await dimsync(["snapshot", "--out", "now.jsonl"], { cwd, env: variablesFor(portal) })).toMatchObject({
    code: 0,
    stdout: "",
    stderr: expect.stringMatching(/^Wrote now.jsonl: .* UTC, with \d+ users, 7 groups/),
  });
  await portal.close();
  // As PowerShell's > would have copied it.
  writeFileSync(join(cwd, "copy.jsonl"), `\ufeff${readFileSync(join(cwd, "now.jsonl"), "utf8")}`, "utf16le");
  const env = { DIMSYNC_TOKEN_FILE: "no-such-file" };
  const [changed, same, backwards, local, names] = await Promise.all([
    dimsync(["diff", "2020-03-31", "now.jsonl", "--format", "csv", "--detailed-exitcode"], { cwd, env }),
    dimsync(["diff", "now.jsonl", "copy.jsonl", "--detailed-exitcode"], { cwd, env }),
    dimsync(["diff", "now.jsonl", "2020-03-31"], { cwd, env }),
    dimsync(["diff", "31.03.2020", "now.jsonl"], { cwd, env }),
    dimsync(["list", "values", "austria", "--format", "csv", "--snapshot", "2020-03-31", "--url", portal.url], {
      cwd,
      env,
    }),
  ]);
  expect(changed).toMatchObject({ code: 2, stderr: expect.stringContaining("from 2020-03-01 02:00:00 UTC to") });
  expect(changed.stdout).toContain("(Admin rights)");
  expect(same).toMatchObject({ code: 0, stdout: expect.stringContaining("Nobody gained or lost access.") });
  expect([changed, same, backwards].map(({ stderr }) => /same snapshot|other way round/.exec(stderr)?.[0])).toEqual([
    undefined,
    "same snapshot",
    "other way round",
  ]);
  expect(local).toMatchObject({ code: 1, stderr: expect.stringContaining("write it as 2027-03-31") });
  expect(names).toMatchObject({ code: 0, stderr: expect.stringContaining("taken at 2020-03-01 02:00:00 UTC") });
  expect(names.stdout).toContain("Country,Austria");
});

test.each([
  [5, false],
  [6, true],
])("with %i values kept out of all, the text points to the CSV: %s", (count, points) => {
  const entry = (id) => ({ id, name: `Name ${id}` });
  const kept = Array.from({ length: count }, (_, id) => entry(id));
  const loss = { effect: "lose", what: "all", dimension: entry(1), values: [entry(9)], kept };
  const changes = [{ ...loss, people: [entry(1)], causes: [], unlessInherited: false }];
  const [before, after] = ["2027-03-01T02:00:00Z", "2027-04-01T02:00:00Z"];
  const text = diffText({ portal: "https://bi.example.com", before, after, changes, moves: [], missing: [] }, PLAIN);
  expect(text.includes("--format csv")).toBe(points);
});
