import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { GITHUB_FILES } from "../../src/render/repository/github-files.js";
import { GITLAB_FILES } from "../../src/render/repository/gitlab-files.js";
import { CLI, dimsync, ROOT } from "../support/command.js";
import { folderWith } from "../support/folder.js";
import { jobsFor } from "./support/gitlab.js";
import { EXAMPLE, git } from "./support/repository.js";

const WORKFLOWS = Object.entries(GITHUB_FILES).filter(([name]) => name.includes("/workflows/"));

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
    const onlyThere =
      host === "github" ? /organization's.*3\.20.*only after a run has set it.*Protect main/ : /private addresses/;
    for (const words of [/dimsync doctor.*user map/, onlyThere]) expect(stdout.replace(/\s+/g, " ")).toMatch(words);
  }
  expect(textsIn(cwd)).toEqual(textsIn(EXAMPLE));

  const pinned = JSON.parse(textsIn(cwd)["package.json"]).dependencies.dimsync.replace("file:", "");
  git(cwd, "init");
  git(cwd, "-c", `core.excludesFile=${folderWith({ ignore: "*.tgz\nvendor/\n" })}/ignore`, "add", "--all");
  expect(git(cwd, "ls-files", "vendor")).toBe(pinned);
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
  ["github", 165, WORKFLOWS],
  ["gitlab", 90, Object.entries(GITLAB_FILES)],
])("the workflows for %s have at most %i lines", (_, most, files) => {
  expect(files.join("").match(/\n/g).length).toBeLessThanOrEqual(most);
});

describe("the GitHub workflows", () => {
  const files = WORKFLOWS.filter(([name]) => !name.endsWith("reviewed.yml"));
  const broken = files[0][1].replace("timeout-minutes", "timeout");

  test("pass GitHub's own parser", async () => {
    // It imports JSON in a way that only a bundler accepts.
    const outfile = join(folderWith(), "parser.cjs");
    const stdin = { contents: 'export * from "@actions/workflow-parser"', resolveDir: ROOT };
    buildSync({ stdin, outfile, bundle: true, platform: "node" });
    const { parseWorkflow, NoOperationTraceWriter } = await import(outfile);
    const errorsIn = (content) =>
      parseWorkflow({ name: "workflow.yml", content }, new NoOperationTraceWriter()).context.errors.getErrors();
    for (const [, text] of WORKFLOWS) expect(errorsIn(text)).toEqual([]);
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
    const queue = { group: "portal", queue: "max" };
    expect(groups).toEqual([undefined, queue, queue, expect.stringContaining("issue.number")]);
  });

  test("give nothing to the one that a review starts, whose file a pull request can rewrite", () => {
    const text = GITHUB_FILES[".github/workflows/reviewed.yml"];
    expect(text).not.toMatch(/environment:|secrets\.|uses:/);
    expect(parse(files[0][1]).on.workflow_run.workflows).toEqual([parse(text).name]);
  });
});

describe("the GitLab pipeline", () => {
  const jobs = (source, branch, inputs) =>
    jobsFor(EXAMPLE, { CI_PIPELINE_SOURCE: source, CI_COMMIT_BRANCH: branch, CI_DEFAULT_BRANCH: "main" }, inputs);

  test.each([
    // A pipeline of its own would pass without the plan.
    ["merge_request_event", undefined, []],
    ["push", "feature", []],
    ["push", "main", ["apply"]],
    ["web", "main", ["apply"]],
    ["trigger", "main", ["plan", "apply"]],
    ["schedule", "main", ["nightly"]],
  ])("for %s on %s runs %j", (source, branch, names) => {
    expect(Object.keys(jobs(source, branch))).toEqual(names);
  });

  test("takes a form with any answer as a request, and only from a person", () => {
    expect(Object.keys(jobs("web", "main", { why: "Audit" }))).toEqual(["request"]);
    expect(Object.keys(jobs("trigger", "main", { who: "ana" }))).toEqual(["plan"]);
  });

  test("restores only when a person asks for it", () => {
    const flagOf = (source, restore) => jobs(source, "main", { restore }).apply.variables.FLAG;
    expect([flagOf("web"), flagOf("web", "yes"), flagOf("trigger", "yes")]).toEqual([
      "--no-regrant",
      "",
      "--no-regrant",
    ]);
  });

  test("writes one job at a time, and stops a script in time to keep its journal", () => {
    for (const job of [jobs("push", "main").apply, jobs("schedule", "main").nightly]) {
      expect(job).toMatchObject({ resource_group: "portal", artifacts: { when: "always" } });
      expect(Number.parseInt(job.variables.RUNNER_SCRIPT_TIMEOUT, 10)).toBeLessThan(Number.parseInt(job.timeout, 10));
    }
  });
});
