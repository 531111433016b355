// `log` on a year of history of the large company: a snapshot and an apply for every night.
import { execFileSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { snapshot } from "./company.js";
import { runOnce } from "./measure.js";
import { dimsync, here, prints } from "./subjects.js";

export async function log(portal) {
  const first = snapshot(portal);
  await runOnce(portal.scratch, first);
  const [cwd, outfile] = [mkdtempSync(join(portal.scratch, "history-")), join(portal.scratch, "history-year.mjs")];
  buildSync({ entryPoints: [here("history-year.js")], outfile, bundle: true, format: "esm", platform: "node" });
  const user = execFileSync(process.execPath, [outfile, first.file], { cwd, encoding: "utf8" }).trim();
  // Each run has a folder of its own, so Git is told where the repository is.
  const withHistory = { ...portal, env: { GIT_DIR: join(cwd, ".git") } };
  const check = prints(/^\d\d+ events: .*\n.* has 365 runs and 365 snapshots/);
  return { portal: withHistory, command: dimsync("log", "--user", user), check };
}
