import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { statePath } from "../../src/files/state-file.js";
import { ROOT } from "../support/command.js";
import { folderWith } from "../support/folder.js";
import { openCompany, tamper } from "./support/company.js";
import { listen } from "./support/records.js";
import { openShell } from "./support/shell.js";

const read = (name) => readFileSync(`${ROOT}examples/kubernetes/${name}`, "utf8");
const { initContainers, containers } = parse(read("drift-cronjob.yaml")).spec.jobTemplate.spec.template.spec;

test("the CronJob pushes metrics and exits as drift does, and never prints the gateway's password", async () => {
  const { portal, repository, apply } = await openCompany();
  await apply();
  const answers = [200, 200, 500];
  const signIns = [];
  const gateway = await listen((_, headers) => signIns.push(headers.authorization) && [answers.shift(), {}]);
  const [shell, volume] = [openShell(), folderWith({ token: portal.token })];
  const run = ({ command, args }, env) => shell.run([...command.slice(1), ...args], volume, env);
  expect(await run(initContainers[0], { REPOSITORY_URL: repository.folder })).toMatchObject({ code: 0 });
  expect(existsSync(join(volume, "checkout/.git"))).toBe(false);
  expect(existsSync(join(volume, "checkout", statePath(portal.url)))).toBe(true);

  const PUSHGATEWAY_URL = `${gateway.url.replace("//", "//metrics:swordfish@")}/`;
  const env = { DIMSYNC_URL: portal.url, DIMSYNC_TOKEN_FILE: join(volume, "token"), PUSHGATEWAY_URL };
  tamper(portal);
  expect(await run(containers[0], env)).toMatchObject({ code: 2 });
  portal.inject({ kind: "status", status: 403, times: 0 });
  expect(await run(containers[0], env)).toMatchObject({ code: 1 });
  const { log } = await run(containers[0], env);
  expect(log).toMatch(/curl.*500/);
  expect(log).not.toContain("swordfish");
  expect(signIns[0]).toBe(`Basic ${btoa("metrics:swordfish")}`);

  const [found, failed] = gateway.calls;
  expect(found).toMatchObject({ method: "PUT", url: "/metrics/job/dimsync" });
  expect(found.body).toMatch(/^dimsync_drift_findings\{dimension="Cost Center",kind="\w+"\} 1$/m);
  expect(failed.body).toMatch(/^dimsync_drift_success 0$/m);
  for (const gauge of read("alerts.yaml").match(/\bdimsync_\w+/g)) expect(found.body).toContain(`# TYPE ${gauge} `);
});
