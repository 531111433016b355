import { spawnSync } from "node:child_process";
import { delimiter } from "node:path";

/** What `npm run` adds would point a child at the checkout, and the shell may be set up for a real portal. */
const INHERITED =
  /^(?:DIMSYNC_|GIT_(?:DIR|WORK_TREE|INDEX_FILE)|npm_(?:package_|lifecycle_|config_(?:local_prefix|loglevel)))/;

export function environment(more = {}) {
  const kept = Object.entries(process.env).filter(([name]) => !INHERITED.test(name));
  const path = process.env.PATH.split(delimiter).filter((folder) => !folder.endsWith("node_modules/.bin"));
  const npm = { npm_config_audit: "false", npm_config_fund: "false", npm_config_prefer_offline: "true" };
  return { ...Object.fromEntries(kept), PATH: path.join(delimiter), ...npm, ...more };
}

/** Returns stdout, or throws with all the output if the exit code is another. */
export function run(program, args, cwd, variables = {}, expected = 0) {
  const options = { cwd, env: environment(variables), encoding: "utf8", timeout: 600_000 };
  const { status, stdout, stderr, error } = spawnSync(program, args, options);
  if (error) throw error;
  if (status === expected) return stdout;
  throw new Error(`${program} ${args.join(" ")} exited with ${status}, not ${expected}\n${stdout}${stderr}`);
}
