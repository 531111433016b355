import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { writesTo } from "../support/portal.js";
import { scene } from "../support/scene.js";

const LIVE = { "managers/Region": "EMEA LATAM", "managers/Country": "inherited", "bob/Product": "all" };
const DESIRED = { "managers/Region": "all", "managers/Country": "France", "bob/Product": "Pens" };
const CALLS = 7;
const APPLY = ["apply", "--yes", "--concurrency", "1", "--journal", "journal.jsonl"];

test.each(["SIGINT", "SIGTERM"])("%s lets the call in flight end, and reports", async (signal) => {
  const faults = [{ kind: "delay", method: "WRITE", skip: 1, landed: true, delayMs: 500 }];
  const { portal, start, journal } = await scene(LIVE, DESIRED, { faults });
  const { child, ended } = start(APPLY);
  portal.onWrite(() => writesTo(portal).length === 2 && child.kill(signal));
  const { code, stdout, stderr } = await ended;
  expect(code).toBe(1);
  expect(stdout).toContain(`Of ${CALLS} calls: 2 done, 5 not sent.`);
  expect(stderr).toContain("error interrupted");
  expect(writesTo(portal).map(({ status }) => status)).toEqual([200, 201]);
  expect(JSON.parse(readFileSync(journal, "utf8").trimEnd().split("\n").at(-1))).toMatchObject({
    type: "end",
    ok: false,
  });
});

test.each(Array.from({ length: CALLS }, (_, skip) => skip + 1))("after SIGKILL at call %i", async (call) => {
  const faults = [{ kind: "hang", method: "WRITE", skip: call - 1, landed: true }];
  const { portal, start, run, apply, state, journal } = await scene(LIVE, DESIRED, { faults });
  const { child, ended } = start(APPLY);
  portal.onWrite(() => writesTo(portal).length === call && child.kill("SIGKILL"));
  expect((await ended).signal).toBe("SIGKILL");

  const records = readFileSync(journal, "utf8").trimEnd().split("\n").map(JSON.parse);
  const intents = records.filter(({ type }) => type === "intent").map(({ path }) => path);
  expect(intents.slice(0, call)).toEqual(writesTo(portal).map(({ path }) => path));
  if (call % 2 === 0) {
    expect((await run(["rollback", "journal.jsonl", "--yes"])).code).toBe(0);
    expect(state()).toEqual(LIVE);
  }
  expect((await apply()).ok).toBe(true);
  expect(state()).toEqual(DESIRED);
});

test.each([400, 409, 500])("two applies at once both end in the desired state (duplicates give %i)", async (status) => {
  const sandbox = { latencyMs: 3, switches: { duplicateStatus: status } };
  const { apply, state, journal } = await scene(LIVE, { ...DESIRED, "cy/City": "Paris Rio" }, sandbox);
  const results = await Promise.all([apply(), apply({ journal: `${journal}.2` })]);
  expect(results.map(({ ok, calls }) => [ok, calls.length])).toEqual([
    [true, CALLS + 2],
    [true, CALLS + 2],
  ]);
  expect(state()).toEqual({ ...DESIRED, "cy/City": "Paris Rio" });
});

test("an abort while the portal is read ends the run at once, with no write", async () => {
  const { portal, apply } = await scene(LIVE, DESIRED, { faults: [{ kind: "hang", path: "/api/user_dimension" }] });
  await expect(apply({ signal: AbortSignal.timeout(50) })).rejects.toMatchObject({ code: "interrupted" });
  expect(writesTo(portal)).toEqual([]);
});
