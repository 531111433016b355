import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { WORKFLOW_FILES } from "../../src/render/repository/workflow-files.js";
import { CLI, dimsync, ROOT } from "../support/command.js";
import { folderWith } from "../support/folder.js";
import { jobsFor } from "./support/gitlab.js";
import { EXAMPLE } from "./support/repository.js";

function textsIn(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile());
  const texts = names.filter((name) => !name.endsWith(".tgz"));
  return Object.fromEntries(texts.map((name) => [name, readFileSync(join(folder, name), "utf8")]));
}

test("examples/gitops is what init writes for the two hosts, beside the running package", async () => {
  const cwd = folderWith();
  for (const host of ["github", "gitlab"]) {
    const { code, stdout, stderr } = await dimsync(["init", "--ci", host], { cwd });
    expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
    expect(stdout.replace(/\s+/g, " ")).toMatch(/can read the staff list.*Protect dimsync-history/);
  }
  expect(textsIn(cwd)).toEqual(textsIn(EXAMPLE));

  const pinned = JSON.parse(textsIn(cwd)["package.json"]).dependencies.dimsync.replace("file:", "");
  execFileSync("tar", ["-xzf", pinned], { cwd });
  expect(readFileSync(join(cwd, "package/dist/cli.js"), "utf8")).toBe(readFileSync(CLI, "utf8"));
  expect(textsIn(join(cwd, "package/schema"))).toEqual(textsIn(`${ROOT}schema`));
});

test("init keeps every file that exists, and says so", async () => {
  const own = { "package.json": "{}", ".gitlab-ci.yml": "" };
  const cwd = folderWith(own);
  const { code, stderr } = await dimsync(["init", "--ci", "gitlab"], { cwd });
  expect(code).toBe(0);
  expect(stderr).toMatch(/\.gitlab-ci\.yml exists.*package\.json exists.*npm install/s);
  expect(textsIn(cwd)).toMatchObject({ ...own, CODEOWNERS: expect.stringContaining("/access/dimsync.lock") });
});

test("outside a runner, ci says what to use", async () => {
  expect(await dimsync(["ci", "apply"])).toMatchObject({ code: 1, stderr: expect.stringContaining("only in a job") });
});

test.each([
  ["github", 100],
  ["gitlab", 60],
])("the workflows for %s have at most %i lines", (host, most) => {
  expect(Object.values(WORKFLOW_FILES[host]).join("").match(/\n/g).length).toBeLessThanOrEqual(most);
});

describe("the GitHub workflows", () => {
  const files = Object.entries(WORKFLOW_FILES.github);
  const broken = files[0][1].replace("timeout-minutes", "timeout");

  test("pass GitHub's own parser", async () => {
    // It imports JSON in a way that only a bundler accepts.
    const outfile = join(folderWith(), "parser.cjs");
    const stdin = { contents: 'export * from "@actions/workflow-parser"', resolveDir: ROOT };
    buildSync({ stdin, outfile, bundle: true, platform: "node" });
    const { parseWorkflow, NoOperationTraceWriter } = await import(outfile);
    const errorsIn = (content) =>
      parseWorkflow({ name: "workflow.yml", content }, new NoOperationTraceWriter()).context.errors.getErrors();
    for (const [, text] of files) expect(errorsIn(text)).toEqual([]);
    expect(errorsIn(broken)).not.toEqual([]);
  });

  test.each(files)("%s checks out only main, and gives the secret only to dimsync", (_, text) => {
    const [{ steps, environment }] = Object.values(parse(text).jobs);
    expect(environment).toBe("portal");
    expect(steps[0].with).toEqual({ ref: "refs/heads/main", "persist-credentials": false });
    expect(steps.filter(({ run }) => run?.includes("${{"))).toEqual([]);
    const holders = steps.filter((step) => JSON.stringify(step).includes("secrets."));
    expect(holders).toMatchObject([{ run: expect.stringContaining("dimsync ci ") }]);
  });

  test("never cancel a plan, and never write side by side", () => {
    const groups = files.map(([, text]) => parse(text).concurrency ?? Object.values(parse(text).jobs)[0].concurrency);
    expect(groups).toEqual([undefined, "portal", "portal"]);
  });
});

describe("the GitLab pipeline", () => {
  const jobs = (source, branch) =>
    jobsFor(EXAMPLE, { CI_PIPELINE_SOURCE: source, CI_COMMIT_BRANCH: branch, CI_DEFAULT_BRANCH: "main" });

  test.each([
    ["merge_request_event", undefined, ["validate"]],
    ["push", "feature", []],
    ["push", "main", ["apply"]],
    ["web", "main", ["apply"]],
    ["trigger", "main", ["plan", "apply"]],
    ["schedule", "main", ["nightly"]],
  ])("for %s on %s runs %j", (source, branch, names) => {
    expect(Object.keys(jobs(source, branch))).toEqual(names);
  });

  test("writes one job at a time, and stops a script in time to keep its journal", () => {
    for (const job of [jobs("push", "main").apply, jobs("schedule", "main").nightly]) {
      expect(job).toMatchObject({ resource_group: "portal", artifacts: { when: "always" } });
      expect(Number.parseInt(job.variables.RUNNER_SCRIPT_TIMEOUT, 10)).toBeLessThan(Number.parseInt(job.timeout, 10));
    }
  });
});
