import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { snapshot } from "../../src/index.js";
import { explain } from "../../src/workflows/audit/explain.js";
import { report } from "../../src/workflows/audit/report.js";
import { loadSnapshot } from "../../src/workflows/load/load-snapshot.js";
import { scene } from "../support/scene.js";
import { worldWith } from "../support/world.js";

const LIVE = { "ann/Region": "EMEA", "ann/Country": "all" };
const COUNTRY = worldWith({}).dimensions.find(({ name }) => name === "Country").id;
const REGION = "version: 1\ndimensions: [{ name: Region, grants: [{ users: [ann], values: [EMEA, APAC] }] }]\n";
const RULE = "rules: [{ name: No countries, never: { dimension: Country } }]\n";

describe.each(["/api/user_dimension", "/api/dimension_value"])("a malformed row of Country in %s", (path) => {
  async function spoilt(manifest) {
    const faults = [{ kind: "malformed-row", method: "GET", path, dimension: COUNTRY, times: 0 }];
    const stage = await scene(LIVE, manifest, { faults });
    const { connection, paths } = stage.options;
    return { ...stage, reading: { connection, paths }, out: join(stage.folder, "portal.jsonl") };
  }

  test("only warns where nothing concerns Country", async () => {
    const { plan, apply, reading, out } = await spoilt(REGION);
    expect((await plan()).warnings).toContainEqual(expect.objectContaining({ code: "malformed-row" }));
    expect((await apply()).ok).toBe(true);
    const answers = [report(reading), explain({ ...reading, user: "ann" }), snapshot({ ...reading, out })];
    // A fault on the users' lists spoils the answers to all=Y too.
    const gaps = ["so Country is left out", ...(path === "/api/user_dimension" ? ["not checked against"] : [])];
    for (const { missing } of await Promise.all(answers)) {
      expect(missing).toEqual(gaps.map((gap) => expect.stringContaining(gap)));
    }
    // A snapshot must not say that nobody has Country.
    const saved = { snapshot: await loadSnapshot(out), paths: reading.paths, dimensions: ["Country"] };
    await expect(explain(saved)).rejects.toThrow("Country");
  });

  test("stops a run that a rule or a question makes depend on it", async () => {
    const { plan, declare, reading, out } = await spoilt(REGION);
    const stopped = { code: "bad-reply" };
    await expect(report({ ...reading, dimensions: ["Country"] })).rejects.toMatchObject(stopped);
    declare(REGION + RULE);
    await expect(plan()).rejects.toMatchObject(stopped);
    await expect(snapshot({ ...reading, out })).rejects.toMatchObject(stopped);
  });
});
