import { execFileSync } from "node:child_process";
import { appendFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { dimsync, startDimsync } from "../support/command.js";
import { folderWith } from "../support/folder.js";
import { largeCompany } from "../support/large-company.js";
import { variablesFor, writesTo } from "../support/portal.js";
import { reviewPortal, saveSnapshot } from "../workflows/review-portal.js";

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

test.each([
  [["--out", "r.XLSX"], /^PK/, ""],
  [["--out", "r.htm"], /^<!doctype/, ""],
  [["--out", "r.pdf"], /^<!doctype/, " Its format is html, which its name does not say."],
  [["--out", "r", "--format", "xlsx", "--expand"], /^PK/, ""],
])("report %j writes the format that is asked for", async (args, start, note) => {
  const { run, folder } = await setUp();
  expect(await run(["report", ...args])).toMatchObject({ code: 0, stderr: `Wrote ${args[1]}.${note}\n` });
  expect(readFileSync(join(folder, args[1]), "latin1")).toMatch(start);
});

test("what a CSV leaves out is told on stderr", async () => {
  const { run } = await setUp({ switches: { membership: "refused" } });
  expect((await run(["report", "--format", "csv"])).stderr).toMatch(/incomplete.*All Access/s);
});

test("report works from a snapshot with no credentials, and names its time and the commit", async () => {
  const { folder, portal } = await setUp();
  const snapshot = await saveSnapshot(portal, folder);
  const git = (...args) => execFileSync("git", ["-c", "user.name=a", "-c", "user.email=a@b", ...args], { cwd: folder });
  for (const args of [
    ["init", "-q"],
    ["add", "access"],
    ["commit", "-qm", "Grant"],
  ])
    git(...args);
  appendFileSync(join(folder, "access/region.yaml"), "      - { users: [hired.since], values: [EMEA] }\n");
  const { code, stdout } = await dimsync(["report", "--snapshot", snapshot], { cwd: folder, env: {} });
  expect(code).toBe(0);
  expect(stdout).toMatch(/<dt>From the snapshot of<\/dt><dd>\d{4}-/);
  expect(stdout).toContain(`commit ${String(git("rev-parse", "HEAD")).slice(0, 12)}, with uncommitted changes`);
});

test("expand implies CSV, and is refused for the page", async () => {
  const { run } = await setUp();
  expect((await run(["report", "--expand"])).stdout).toContain(",Region,all,EMEA,");
  const refused = await run(["report", "--expand", "--out", "r.html"]);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining("--expand is for the CSV") });
});

test("a reader that stops early is no error", async () => {
  const { env } = await setUp({ data: largeCompany({ scale: 0.1 }), switches: { valueParent: "shown" } });
  const { child, ended } = startDimsync(["report", "--format", "csv"], { cwd: folderWith(), env });
  child.stdout.once("data", () => child.stdout.destroy());
  expect(await ended).toMatchObject({ code: 0, stderr: "" });
});
