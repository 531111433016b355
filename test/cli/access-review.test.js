import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { largeCompany } from "../render/large-company.js";
import { dimsync, startDimsync } from "../support/command.js";
import { folderWith } from "../support/folder.js";
import { variablesFor, writesTo } from "../support/portal.js";
import { reviewPortal } from "../workflows/review-portal.js";

async function setUp(options) {
  const { portal, folder } = await reviewPortal(options);
  const env = variablesFor(portal);
  return { portal, folder, env, run: (args, cwd = folder) => dimsync(args, { cwd, env }) };
}

test("explain reads the default folder where there is one, and does without", async () => {
  const { run } = await setUp();
  const args = ["explain", "--user", "test.user", "--format", "json"];
  const route = ({ stdout }) => JSON.parse(stdout).dimensions[0].routes[0];
  expect(route(await run(args))).toMatchObject({ status: "declared", origins: [{ file: "access/region.yaml" }] });
  expect(route(await run(args, folderWith()))).toMatchObject({ via: "direct", status: null, origins: [] });
});

test("broken manifests stop explain only where they were asked for", async () => {
  const { run } = await setUp({ manifest: "version: 1\ndimensions: [" });
  const unasked = await run(["explain", "--user", "test.user"]);
  expect(unasked).toMatchObject({ code: 0, stdout: expect.stringMatching(/direct: APAC.*have errors/s) });
  expect(await run(["explain", "access", "--user", "test.user"])).toMatchObject({ code: 1, stdout: "" });
});

test("report writes the page to stdout, a .csv file as CSV, and nothing to the portal", async () => {
  const { run, folder, portal } = await setUp();
  expect(await run(["report"])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^<!doctype html>/),
    stderr: "",
  });
  expect(await run(["report", "--out", "out/r.csv"])).toMatchObject({ stdout: "", stderr: "Wrote out/r.csv.\n" });
  expect(readFileSync(join(folder, "out/r.csv"), "utf8")).toMatch(/^\ufeffUser,/);
  expect(writesTo(portal)).toEqual([]);
});

test("what a CSV leaves out is told on stderr", async () => {
  const { run } = await setUp({ switches: { membership: "refused" } });
  expect((await run(["report", "--format", "csv"])).stderr).toMatch(/incomplete.*All Access/s);
});

test("a reader that stops early is no error", async () => {
  const { env } = await setUp({ data: largeCompany() });
  const { child, ended } = startDimsync(["report", "--format", "csv"], { cwd: folderWith(), env });
  child.stdout.once("data", () => child.stdout.destroy());
  expect(await ended).toMatchObject({ code: 0, stderr: "" });
});
