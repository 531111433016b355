import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { manifestOf } from "../support/folder.js";
import { writesTo } from "../support/portal.js";
import { scene } from "../support/scene.js";

const inDays = (days) => new Date(Date.now() + days * 86_400_000).toISOString();
const region = (...grants) => manifestOf({ name: "Region", grants });

test("findings come from the portal's side, the most dangerous first, and nothing is written", async () => {
  const live = {
    "ann/Region": "EMEA APAC LATAM",
    "bob/Region": "all edit",
    "dee/Region": "all",
    "sales/Region": "none EMEA",
  };
  const manifest = region(
    { users: ["cy"], scope: "all" },
    { users: ["bob"], scope: "all" },
    { users: ["ann"], values: ["EMEA"] },
    { users: ["ann"], values: ["APAC"], expires: inDays(-1) },
  );
  const { portal, drift } = await scene(live, manifest);
  const { findings } = await drift();
  expect(findings.map(({ kind, holder, values }) => [kind, holder.name, ...values.map(({ name }) => name)])).toEqual([
    ["undeclared", "ann", "LATAM"],
    ["undeclared", "dee"],
    ["expired", "ann", "APAC"],
    ["changed", "bob"],
    ["missing", "cy"],
    ["dormant", "sales", "EMEA"],
  ]);
  expect(writesTo(portal)).toEqual([]);
});

test("grants about to expire and unmanaged dimensions are notes, which leave the exit at 0", async () => {
  const manifest = region(
    { users: "ann", scope: "all", expires: inDays(13.9) },
    { users: "bob", scope: "all", expires: inDays(14.1) },
  );
  const { run } = await scene({ "ann/Region": "all", "bob/Region": "all", "cy/City": "Rio" }, manifest);
  const { code, stdout } = await run(["drift", "--format", "json"]);
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    drifted: false,
    expiring: [{ holder: { name: "ann" } }],
    unmanaged: [{ dimension: { name: "City" }, holders: 1 }],
  });
  expect((await run(["drift"])).stdout).toMatch(/within 14 days\n.*\n.*ann[\s\S]*City: 1 holder[\s\S]*no drift/);
});

test.each([
  ["a bad manifest", "version: 1\ndimensions:", [], {}],
  ["a wrong token", {}, [], { DIMSYNC_TOKEN: "wrong" }],
  ["no URL", {}, [], { DIMSYNC_URL: "" }],
  ["an unknown dimension", {}, ["--dimension", "Planet"], {}],
])("%s is exit 1, and the metrics say so without any count", async (_, desired, args, env) => {
  const { run, folder } = await scene({ "ann/Region": "all" }, desired);
  writeFileSync(join(folder, "drift.prom"), "dimsync_drift_success 1\n");
  expect((await run(["drift", "--metrics", "drift.prom", ...args], env)).code).toBe(1);
  const metrics = readFileSync(join(folder, "drift.prom"), "utf8");
  expect(metrics).toMatch(/^dimsync_drift_success 0\n[\s\S]*^dimsync_drift_last_run_timestamp_seconds \d{10}$/m);
  expect(metrics).not.toContain("dimsync_drift_findings");
});

test("the metrics count by dimension and kind, zeros included, and leave no other file", async () => {
  const { run, folder } = await scene({ "ann/Region": "all", "bob/Region": "all" }, {});
  expect((await run(["drift", "--metrics", "out/drift.prom"])).code).toBe(2);
  expect(readdirSync(join(folder, "out"))).toEqual(["drift.prom"]);
  expect(readFileSync(join(folder, "out/drift.prom"), "utf8").split("\n")).toEqual(
    expect.arrayContaining([
      'dimsync_drift_findings{dimension="Region",kind="undeclared"} 2',
      'dimsync_drift_findings{dimension="City",kind="undeclared"} 0',
      "dimsync_drift_success 1",
    ]),
  );
});

test("metrics that cannot be written are an error, not drift", async () => {
  const { run } = await scene({ "ann/Region": "all" }, {});
  expect((await run(["drift", "--metrics", "access"])).code).toBe(1);
});
