import { chmodSync, existsSync, readFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { CLI, start } from "../../support/command.js";
import { folderWith } from "../../support/folder.js";
import { GIT_ENV } from "./repository.js";

const PROGRAMS = {
  gh: `#!/usr/bin/env bash\nexec node "${fileURLToPath(new URL("gh.js", import.meta.url))}" "$@"\n`,
  // Links the built command in place of an install, and keeps what would have steered a real one.
  npm: `#!/usr/bin/env bash
set -e
[ "$*" = "ci --ignore-scripts" ]
cat package.json .npmrc >> "$NPM_INPUT" 2> /dev/null || true
mkdir -p node_modules/.bin
ln -s "${CLI}" node_modules/.bin/dimsync
`,
};

/** Runs scripts as a CI runner would, with stand-ins for `gh` and `npm`. */
export function openShell() {
  const bin = folderWith(PROGRAMS);
  for (const name of Object.keys(PROGRAMS)) chmodSync(join(bin, name), 0o755);
  const PATH = [bin, dirname(process.execPath), process.env.PATH].join(delimiter);
  const NPM_INPUT = join(bin, "npm-input");
  return {
    async run(args, cwd, env) {
      const ended = await start("bash", args, { cwd, env: { ...GIT_ENV, PATH, NPM_INPUT, ...env } }).ended;
      return { code: ended.code, log: ended.stdout + ended.stderr };
    },
    npmInput: () => readFileSync(NPM_INPUT, "utf8"),
  };
}

/** The text of each of these files that exists, by name. */
export function filesIn(folder, names) {
  const found = names.filter((name) => existsSync(join(folder, name)));
  return Object.fromEntries(found.map((name) => [name, readFileSync(join(folder, name), "utf8")]));
}
