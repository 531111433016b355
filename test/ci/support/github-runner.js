// As much of GitHub's runner as the examples' workflows use. It throws on the rest.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { folderWith } from "../../support/folder.js";
import { git } from "./repository.js";
import { filesIn } from "./shell.js";

function readWorkflow(folder, name) {
  return parse(readFileSync(join(folder, ".github/workflows", `${name}.yml`), "utf8"));
}

/** These expressions are JavaScript too, but for the `*` filter. */
function evaluate(expression, context) {
  const source = expression.replace(/\.\*\.(\w+)/g, ".map((one) => one.$1)");
  const scope = { ...context, always: () => true, cancelled: () => false, contains: (all, one) => all.includes(one) };
  return new Function(...Object.keys(scope), `return ${source}`)(...Object.values(scope));
}

function expanded(values = {}, context) {
  const expand = (text) => String(text).replace(/\$\{\{(.*?)\}\}/g, (_, inner) => evaluate(inner, context) ?? "");
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, expand(value)]));
}

function isDue(step, ok, context) {
  const condition = (step.if ?? "true").replace(/^\$\{\{(.*)\}\}$/, "$1");
  return (ok || /always\(|cancelled\(/.test(condition)) && evaluate(condition, context);
}

const ACTIONS = {
  "actions/setup-node": () => {},
  "actions/checkout": (run, inputs, { repository, github }) => {
    const shallow = inputs["fetch-depth"] !== "0";
    run.folder = repository.checkOut(inputs.ref ?? github.sha, { shallow });
    if (!shallow) git(run.folder, "fetch", "origin");
  },
  "actions/upload-artifact": (run, inputs) => {
    run.artifacts = filesIn(run.folder, inputs.path.trim().split("\n"));
  },
};

export async function runWorkflow(name, setting) {
  const { github, inputs, secrets, shell, env } = setting;
  const workflow = readWorkflow(setting.repository.folder, name);
  const job = workflow.jobs[name];
  if (!(github.event_name in workflow.on)) throw new Error(`${name} does not run on ${github.event_name}`);
  const steps = Object.fromEntries(job.steps.map(({ id }) => [id, { outputs: {} }]));
  const context = { github, inputs, steps, secrets: secrets[job.environment] ?? {} };
  const flags = workflow.defaults?.run.shell === "bash" ? ["-eo", "pipefail"] : ["-e"];
  const run = { ok: true, log: "", artifacts: {} };
  if (!isDue(job, true, context)) return { ...run, skipped: true };
  for (const step of job.steps) {
    if (!isDue(step, run.ok, context)) continue;
    if (step.uses) {
      ACTIONS[step.uses.split("@")[0]](run, expanded(step.with, context), setting);
      continue;
    }
    const files = folderWith({ output: "" });
    const { code, log } = await shell.run([...flags, "-c", step.run], run.folder, {
      ...env,
      GITHUB_OUTPUT: join(files, "output"),
      GITHUB_STEP_SUMMARY: join(files, "summary"),
      ...expanded({ ...job.env, ...step.env }, context),
    });
    const lines = readFileSync(join(files, "output"), "utf8").split("\n");
    steps[step.id].outputs = Object.fromEntries(lines.map((line) => line.split("=")));
    run.ok &&= code === 0;
    run.log += log;
  }
  return run;
}
