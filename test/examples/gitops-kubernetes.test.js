import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { dimsync } from "../support/command.js";
import { folderWith } from "../support/folder.js";
import { openSandbox, variablesFor } from "../support/portal.js";
import { openCompany, tamper } from "./gitops/company.js";
import { EXAMPLE } from "./gitops/repository.js";
import { listen } from "./gitops/service.js";

const cronJob = parse(readFileSync(join(EXAMPLE, ".kubernetes/drift-cronjob.yaml"), "utf8"));
const { initContainers, containers } = cronJob.spec.jobTemplate.spec.template.spec;

test("the CronJob pushes metrics and exits as drift does, also when the check fails", async () => {
  const { portal, repository, shell } = await openCompany();
  const gateway = await listen(() => [200, {}]);
  const volume = folderWith({ token: portal.token });
  const run = ({ command, args }, env) => shell.run([...command.slice(1), ...args], volume, env);
  expect(await run(initContainers[0], { REPOSITORY_URL: repository.folder })).toMatchObject({ code: 0 });
  expect(existsSync(join(volume, "checkout/.git"))).toBe(false);

  const env = { DIMSYNC_URL: portal.url, DIMSYNC_TOKEN_FILE: join(volume, "token"), PUSHGATEWAY_URL: gateway.url };
  await tamper(portal);
  expect(await run(containers[0], { ...env, PUSHGATEWAY_URL: "" })).toMatchObject({ code: 2 });
  expect(await run(containers[0], env)).toMatchObject({ code: 2 });
  portal.inject({ kind: "status", status: 403, times: 0 });
  expect(await run(containers[0], env)).toMatchObject({ code: 1 });

  const push = (pattern) => ({ method: "PUT", url: "/metrics/job/dimsync", body: expect.stringMatching(pattern) });
  expect(gateway.calls).toEqual([
    push(/^dimsync_drift_findings\{dimension="Cost Center",kind="\w+"\} 1$/m),
    push(/^dimsync_drift_success 0$/m),
  ]);
});

test("the sample manifests describe the sandbox's company", async () => {
  const env = variablesFor(await openSandbox());
  expect(await dimsync(["drift"], { cwd: EXAMPLE, env })).toMatchObject({ code: 0 });
});
