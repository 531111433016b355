import { expect, test } from "vitest";
import { connectionTo } from "../support/portal.js";
import { scene } from "../support/scene.js";

test.each([
  ["plain answers", {}, []],
  ["rows that go with their scope", { dormantRows: "delete" }, []],
  ["a write that landed unanswered", {}, [{ kind: "status", status: 504, method: "POST", landed: true }]],
  ["a reply that confirms nothing", {}, [{ kind: "wrong-shape", method: "PUT", landed: true }]],
])("where reads lag behind writes, a good run with %s succeeds", async (_, switches, faults) => {
  const desired = { "managers/Region": "all", "ann/Region": "APAC" };
  const { portal, apply, state } = await scene({ "managers/Region": "EMEA" }, desired, {
    switches: { ...switches, writeLag: 200 },
    faults,
  });
  const result = await apply({ connection: connectionTo(portal, { retryDelayMs: 20 }) });
  expect([result.ok, state()]).toEqual([true, desired]);
});
