// A portal, a folder of manifests, and the commands that edit them.
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { adopt, grant, revoke, tidy } from "../../src/index.js";
import { scene } from "../support/scene.js";

/** One dimension's grants, written without their indent. */
export function manifest(name, grants, keys = "") {
  const lines = grants === "" ? " []\n" : `\n${grants.replace(/^(?=.)/gm, "      ")}\n`;
  return `version: 1\ndimensions:\n  - name: ${name}\n${keys && `    ${keys}\n`}    grants:${lines}`;
}

export async function editing(live, text, more) {
  const here = await scene(live, text, more);
  const { connection, paths } = here.options;
  const access = join(here.folder, "access");
  // The applied state is kept in the working directory, where the command line looks for it too.
  process.chdir(here.folder);
  const everything = (data) => [data.users, data.groups, data.dimensions, data.values];
  const isNamed = (name) => (entry) => (entry.username ?? entry.name) === name;
  return {
    ...here,
    access,
    grant: (options) => grant({ connection, paths, ...options }),
    revoke: (options) => revoke({ connection, paths, ...options }),
    write(name, content) {
      mkdirSync(dirname(join(access, name)), { recursive: true });
      writeFileSync(join(access, name), content);
    },
    tidy: (options) => tidy({ connection, paths, ...options }),
    adopt: (options) => adopt({ connection, paths, ...options }),
    text: (file = "all.yaml") => readFileSync(join(access, file), "utf8"),
    files: () => filesIn(access),
    rename: (renames) =>
      here.portal.change((data) => {
        for (const entry of everything(data).flat()) {
          const field = "username" in entry ? "username" : "name";
          entry[field] = renames[entry[field]] ?? entry[field];
        }
      }),
    /** Its rows stay. */
    remove: (...names) =>
      here.portal.change((data) => {
        for (const list of ["users", "groups", "dimensions", "values"]) {
          data[list] = data[list].filter((entry) => !names.some((name) => isNamed(name)(entry)));
        }
      }),
  };
}

export function filesIn(folder) {
  const names = readdirSync(folder).filter((name) => statSync(join(folder, name)).isFile());
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), "latin1")]));
}

export const kinds = (notes) => notes.map(({ kind }) => kind);
