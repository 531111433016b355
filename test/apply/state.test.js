import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { statePath } from "../../src/files/state-file.js";
import { codes } from "../rules/ruled.js";
import { giveAway, remove } from "../support/portal-events.js";
import { randomWorlds } from "../support/random-world.js";
import { manifestFor } from "../support/world.js";
import { editing, manifest } from "../workflows/editing.js";

const DESIRED = { "ann/Region": "EMEA APAC", "bob/Region": "APAC" };

async function appliedOnce(text = manifestFor(DESIRED)) {
  const here = await editing({}, text);
  await here.apply();
  return { ...here, file: statePath(here.portal.url) };
}

test("drift tells which side has changed", async () => {
  const here = await appliedOnce();
  await here.tamper({ ...DESIRED, "cy/Region": "EMEA" });
  here.declare({ "ann/Region": "EMEA APAC" });
  const sides = async () => (await here.drift()).findings.map(({ holder, changedIn }) => `${holder.name} ${changedIn}`);
  expect(await sides()).toEqual(["bob manifests", "cy portal"]);
  expect((await here.run(["drift"])).stdout).toMatch(/bob .*\(not applied yet\)\n.*cy .*\(changed in the portal\)/);
  rmSync(here.file);
  expect(await sides()).toEqual(["bob unknown", "cy unknown"]);
});

test("deleting a grant with no values is a change in the manifests", async () => {
  const here = await appliedOnce(manifest("Region", "- { users: [bob], values: [] }"));
  here.declare(manifest("Region", ""));
  expect((await here.drift()).findings).toMatchObject([{ holder: { name: "bob" }, changedIn: "manifests" }]);
});

test("what was removed in the portal is withheld on every run, until a run without the flag restores it", async () => {
  const here = await appliedOnce();
  await here.tamper({ "ann/Region": "EMEA" });
  here.declare({ ...DESIRED, "cy/Region": "LATAM" });
  for (let night = 0; night < 2; night++) {
    const { plan } = await here.apply({ noRegrant: true });
    expect(plan.withheld.map(({ cause, holder }) => `${cause} ${holder.name}`)).toEqual([
      "removed-in-portal ann",
      "removed-in-portal bob",
    ]);
    expect(here.state()).toEqual({ "ann/Region": "EMEA", "cy/Region": "LATAM" });
  }
  expect((await here.run(["plan", "--no-regrant"])).stdout).toMatch(
    /Withheld\n.*since \d{4}.*without --no-regrant.*2 withheld/s,
  );
  await here.apply();
  expect(here.state()).toEqual({ ...DESIRED, "cy/Region": "LATAM" });
});

test("a newcomer who takes a name that only the state knows gets nothing", async () => {
  const here = await appliedOnce();
  here.portal.change(giveAway("bob", remove("bob", { rows: "go" })));
  expect((await here.apply()).plan.withheld).toMatchObject([{ cause: "name-taken" }]);
  expect(here.portal.sees("user", 1022).size).toBe(0);
});

test("under manage: listed, a deleted grant's access stays, and every run says so", async () => {
  const here = await appliedOnce(manifest("Region", "- { users: [bob], values: [APAC] }", "manage: listed"));
  here.declare(manifest("Region", "", "manage: listed"));
  for (let night = 0; night < 2; night++) expect(codes((await here.apply()).plan.warnings)).toEqual(["left-behind"]);
  expect(here.state()).toEqual({ "bob/Region": "APAC" });
});

test("a failed run records only what it confirmed", async () => {
  const here = await editing({}, manifestFor(DESIRED));
  here.portal.inject({ kind: "status", status: 400, method: "POST", skip: 1, times: 0 });
  expect((await here.apply()).ok).toBe(false);
  here.portal.clearFaults();
  await here.apply({ noRegrant: true });
  expect(here.state()).toEqual(DESIRED);
});

describe("a state file", () => {
  test.each([
    ["that is cut off", (text) => text.slice(0, 80), "bad-state", "delete the file"],
    ["of a newer version", (text) => text.replace('"version":1', '"version":2'), "newer-version", ""],
  ])("%s is refused", async (_, damage, code, hint) => {
    const here = await appliedOnce();
    writeFileSync(here.file, damage(readFileSync(here.file, "utf8")));
    await expect(here.plan()).rejects.toMatchObject({ code, diagnostics: [{ hint: expect.stringContaining(hint) }] });
  });

  test("that cannot be written is only a warning", async () => {
    const here = await editing({}, manifestFor(DESIRED));
    const onProgress = ({ phase }) =>
      phase === "verifying" && mkdirSync(statePath(here.portal.url), { recursive: true });
    expect(await here.apply({ onProgress })).toMatchObject({ ok: true, warnings: [{ code: "state-not-saved" }] });
  });
});

test("no state gives access, whether it is stale, edited or from another portal", async () => {
  const edits = [
    (text) => text,
    (text) => text.replaceAll('"specific"', '"all"').replaceAll('"edit":false', '"edit":true'),
    (text) => text.replace(/"id":2([12])\b/g, (_, digit) => `"id":2${3 - digit}`),
    (text) => text.replace(/"id":(\d)0([12])\b/g, (_, first, digit) => `"id":${first}0${3 - digit}`),
    (text) => text.replace("127.0.0.1", "other.example.com"),
  ];
  const neverGives = fc.asyncProperty(
    randomWorlds,
    fc.constantFrom(...edits),
    fc.boolean(),
    async (world, edit, noRegrant) => {
      const here = await editing({}, manifestFor(world.desired), { parents: world.parents, members: world.members });
      await here.apply();
      const file = statePath(here.portal.url);
      const state = edit(readFileSync(file, "utf8"));
      // The manifests now ask for less than the state remembers, and the portal has been emptied.
      const fewer = Object.fromEntries(Object.entries(world.desired).filter((_, at) => world.dice[at] % 2 === 0));
      here.declare(fewer);
      await here.tamper({});
      writeFileSync(file, state);
      await here.apply({ noRegrant, keepGoing: true });
      for (const [key, text] of Object.entries(here.state())) {
        expect(`${fewer[key]} empty`.split(" "), key).toEqual(expect.arrayContaining(text.split(" ")));
      }
      await here.portal.close();
    },
  );
  await fc.assert(neverGives, { seed: 1, numRuns: 30 * Number(process.env.TIMES ?? 1) });
});

test("a holder keeps access when the manifests catch up with one rename just after the next", async () => {
  const named = (name) => manifest("Region", `- { users: [${name}], values: [APAC] }`);
  const here = await appliedOnce(named("bob"));
  here.rename({ bob: "robert" });
  await here.apply();
  here.rename({ robert: "rob" });
  here.declare(named("robert"));
  expect(await here.plan({ keepGoing: true })).toMatchObject({ calls: [], withheld: [{ cause: "renamed" }] });
});
