import { chmodSync, existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { basename, delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { CLI, start } from "../../support/command.js";
import { folderWith } from "../../support/folder.js";
import { GIT_ENV } from "./repository.js";

const PROGRAMS = {
  gh: `#!/usr/bin/env bash\nexec node "${fileURLToPath(new URL("gh.js", import.meta.url))}" "$@"\n`,
  // Links the built command in place of an install.
  npm: `#!/usr/bin/env bash
set -e
[ "$*" = "ci --ignore-scripts" ]
mkdir -p node_modules/.bin
ln -s "${CLI}" node_modules/.bin/dimsync
`,
};

/** Runs scripts as a CI runner would, with stand-ins for `gh` and `npm`. */
export function openShell() {
  const bin = folderWith(PROGRAMS);
  for (const name of Object.keys(PROGRAMS)) chmodSync(join(bin, name), 0o755);
  const PATH = [bin, dirname(process.execPath), process.env.PATH].join(delimiter);
  return {
    async run(args, cwd, env) {
      const ended = await start("bash", args, { cwd, env: { ...GIT_ENV, PATH, ...env } }).ended;
      return { code: ended.code, log: ended.stdout + ended.stderr };
    },
  };
}

/** The text of each of these files that exists, and of those in these folders, by its own name. */
export function filesIn(folder, names) {
  const found = names.map((name) => join(folder, name)).filter((path) => existsSync(path));
  const files = found.flatMap((path) => (statSync(path).isFile() ? path : readdirSync(path).map((n) => join(path, n))));
  return Object.fromEntries(files.map((file) => [basename(file), readFileSync(file, "utf8")]));
}
