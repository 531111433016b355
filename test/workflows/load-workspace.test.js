import { expect, test } from "vitest";
import { scene } from "../support/scene.js";

/** The run ends as soon as this is parsed, so the portal sees only what was sent before. */
const LARGE_AND_FAULTY = `# ${"padding ".repeat(40_000)}\nversion: 1\ndimensions: [`;

test("the reads are sent before a large manifest is parsed", async () => {
  const { portal, plan } = await scene({}, LARGE_AND_FAULTY, { latencyMs: 100 });
  await expect(plan()).rejects.toMatchObject({ code: "yaml-syntax" });
  expect(portal.requests).toHaveLength(8);
});

test("a silent portal does not hide a fault in a large manifest", async () => {
  const { plan } = await scene({}, LARGE_AND_FAULTY, { faults: [{ kind: "hang", times: 0 }] });
  await expect(plan()).rejects.toMatchObject({ code: "yaml-syntax" });
});
