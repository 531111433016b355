import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { DimsyncError } from "../../src/index.js";
import { dimsync } from "../support/command.js";
import { manifestOf } from "../support/folder.js";
import { connectionTo, openSandbox, writesTo } from "../support/portal.js";
import { scene } from "../support/scene.js";
import { worldWith } from "../support/world.js";

const LIVE = { "managers/Region": "EMEA LATAM", "bob/Product": "all", "dee/Region": "APAC" };
const DESIRED = { "managers/Region": "EMEA APAC", "cy/Product": "all edit", "dee/Region": "APAC" };

test("plan --out, show offline, and apply --plan sends exactly those calls, once", async () => {
  const { portal, run, folder, state } = await scene(LIVE, DESIRED);
  for (const format of ["text", "json", "markdown", "diff", "calls"]) {
    const planned = await run(["plan", "--out", "plan.json", "--format", format]);
    expect(await dimsync(["show", "plan.json", "--format", format], { cwd: folder })).toEqual(planned);
  }
  writeFileSync(join(folder, "access/all.yaml"), "not read");
  expect((await run(["apply", "--plan", "plan.json", "--concurrency", "1"])).code).toBe(0);
  const again = await run(["apply", "--plan", "plan.json"]);
  expect([again.code, again.stdout]).toEqual([0, expect.stringContaining("this plan has been applied")]);

  const { calls } = JSON.parse(readFileSync(join(folder, "plan.json"), "utf8"));
  const sent = writesTo(portal).map(({ method, path, body }) => ({ method, path, body: body ?? null }));
  expect(sent).toEqual(calls.map(({ wave, ...call }) => call));
  expect(state()).toEqual(DESIRED);
});

test.each([
  ["a holder that it changes", { ...LIVE, "managers/Region": "LATAM" }],
  ["a holder that it leaves alone", { ...LIVE, "dee/Region": "all" }],
  ["a new holder", { ...LIVE, "ann/City": "Rio" }],
  ["a holder that it revokes", { ...LIVE, "bob/Product": "all edit" }],
])("it is stale once someone has changed %s", async (_, since) => {
  const { run, plan, folder, tamper, state } = await scene(LIVE, DESIRED);
  writeFileSync(join(folder, "plan.json"), JSON.stringify(await plan()));
  await tamper(since);
  expect(await run(["apply", "--plan", "plan.json"])).toMatchObject({
    code: 3,
    stderr: expect.stringContaining("stale-plan"),
  });
  expect(state()).toEqual(since);
});

test("a change to rows that it does not manage leaves it fresh", async () => {
  const manifest = manifestOf({ name: "Region", manage: "listed", grants: [{ users: "ann", scope: "all" }] });
  const { plan, tamper, applySaved } = await scene({}, manifest);
  const saved = await plan();
  await tamper({ "bob/Region": "all", "ann/City": "all" });
  expect((await applySaved(saved)).ok).toBe(true);
});

test("the portal is looked at again after a slow answer to the question", async () => {
  const { apply, tamper } = await scene(LIVE, DESIRED);
  const confirm = () => tamper({ ...LIVE, "managers/Region": "all" }).then(() => true);
  await expect(apply({ confirm })).rejects.toMatchObject({ code: "stale-plan", refused: true });
});

test("it is refused on another portal, and the portal that it names is never called", async () => {
  const { portal, plan, applySaved } = await scene(LIVE, DESIRED);
  const [saved, twin] = [await plan(), await openSandbox({ data: worldWith(LIVE) })];
  portal.requests.length = 0;
  await expect(applySaved(saved, { connection: connectionTo(twin) })).rejects.toMatchObject({ code: "other-portal" });
  expect([...portal.requests, ...twin.requests]).toEqual([]);
});

test.each(["none", "all", "APAC"])("it is refused once a grant that it gives has expired (from %s)", async (live) => {
  const manifest = manifestOf({ name: "Region", grants: [{ users: "ann", values: "EMEA", expires: "2999-01-01" }] });
  const { plan, applySaved } = await scene({ "ann/Region": live }, manifest);
  const saved = await plan();
  vi.useFakeTimers({ toFake: ["Date"], now: Date.UTC(2999, 0, 1) });
  onTestFinished(() => vi.useRealTimers());
  await expect(applySaved(saved)).rejects.toMatchObject({ code: "expired-plan", refused: true });
});

test("saving a plan is no way round a guard", async () => {
  const { run, folder } = await scene({ "ann/City": "all", "bob/City": "all", "cy/City": "all" }, {});
  expect((await run(["plan", "--out", "plan.json"])).code).toBe(3);
  const file = join(folder, "plan.json");
  writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, "utf8")), refusals: [] }));
  expect((await run(["apply", "--plan", "plan.json"])).code).toBe(3);
  expect((await run(["apply", "--plan", "plan.json", "--max-revoke", "3"])).code).toBe(0);
});

test.each([
  ["another path", (text) => text.replace("/api/user_dimension/id/501", "/api/user/id/1"), "bad-plan"],
  ["another row", (text) => text.replace("/api/user_dimension/id/501", "/api/user_dimension/id/502"), "bad-plan"],
  ["another body", (text) => text.replace('"dimension_value": 102', '"dimension_value": 103'), "bad-plan"],
  ["half of it", (text) => text.slice(0, text.length / 2), "bad-plan"],
  ["a newer version", (text) => text.replace('"version": 1', '"version": 2'), "newer-version"],
])("a file with %s is refused", async (_, edit, code) => {
  const { portal, run, plan, folder } = await scene(LIVE, DESIRED);
  writeFileSync(join(folder, "plan.json"), edit(JSON.stringify(await plan(), null, 2)));
  expect(await run(["apply", "--plan", "plan.json"])).toMatchObject({ code: 1, stderr: expect.stringContaining(code) });
  expect(writesTo(portal)).toEqual([]);
});

test("a plan saved through PowerShell's > opens", async () => {
  const { run, folder } = await scene(LIVE, DESIRED);
  const { stdout } = await run(["plan", "--format", "json"]);
  writeFileSync(join(folder, "plan.json"), Buffer.from(`\ufeff${stdout.replaceAll("\n", "\r\n")}`, "utf16le"));
  expect((await run(["apply", "--plan", "plan.json"])).code).toBe(0);
});

test("no edit to a plan leads to a crash, or to a call that the plan did not hold", async () => {
  const { portal, plan, applySaved } = await scene(LIVE, DESIRED);
  const saved = await plan();
  const leaves = (data, path = []) =>
    typeof data === "object" && data
      ? Object.keys(data).flatMap((key) => [[...path, key], ...leaves(data[key], [...path, key])])
      : [];
  const junk = fc.constantFrom(null, undefined, -1, 0, 1e21, 1.5, 22, "../../user/id/1", "__proto__", [], {}, true);
  portal.inject({ kind: "status", status: 403, method: "WRITE", times: 0 });
  const editing = fc.asyncProperty(fc.constantFrom(...leaves(saved)), junk, async (path, value) => {
    const edited = structuredClone(saved);
    path.slice(0, -1).reduce((data, key) => data[key], edited)[path.at(-1)] = value;
    await applySaved(JSON.parse(JSON.stringify(edited))).catch((error) => expect(error).toBeInstanceOf(DimsyncError));
  });
  await fc.assert(editing, { seed: 1, numRuns: 300 });
  const line = ({ method, path, body }) => JSON.stringify([method, path, body ?? null]);
  expect(new Set(writesTo(portal).map(line))).toEqual(new Set(saved.calls.map(line)));
});
