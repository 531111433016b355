import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { writeLock } from "../../src/manifest/lock.js";
import { updatedLock } from "../../src/resolve/update-lock.js";
import { loadWorkspace } from "../../src/workflows/load/load-workspace.js";
import { withSource } from "../../src/workflows/load/snapshot-source.js";
import { manifestOf } from "../support/folder.js";
import { scene } from "../support/scene.js";

export const PAST = new Date(Date.now() - 3 * 86_400_000).toISOString().slice(0, 10);

export const region = (grants, more) => manifestOf({ name: "Region", grants, ...more });

/** A scene whose portal changes between runs. `state` goes by ids, so it keeps the first names. */
export async function moving(live, desired, sandbox) {
  const here = await scene(live, desired, sandbox);
  const lockFile = join(here.folder, "access/dimsync.lock");
  const change = (name, edit) =>
    here.portal.change((data) => {
      const lists = [data.users, data.groups, data.values, data.dimensions];
      const isIt = (entry) => (entry.username ?? entry.name) === name;
      const list = lists.find((each) => each.some(isIt));
      edit(list.find(isIt), list, data);
    });
  const remove = (entry, list, data) => {
    list.splice(list.indexOf(entry), 1);
    data.members = data.members.filter(({ user, group }) => user !== entry.id && group !== entry.id);
    for (const value of data.values) if (value.parent === entry.id) delete value.parent;
  };
  return {
    ...here,
    lockFile,
    change,
    rename: (name, to) =>
      change(name, (entry) => Object.assign(entry, entry.username ? { username: to } : { name: to })),
    /** Its rows stay. */
    remove: (name) => change(name, remove),
    recreate: (name, id) =>
      change(name, (entry, list, data) => {
        const members = data.members.filter(({ group }) => group === entry.id);
        remove(entry, list, data);
        list.push({ ...entry, id });
        data.members.push(...members.map(({ user }) => ({ user, group: id })));
      }),
    async lock() {
      const { options } = here;
      const { manifests, snapshot, locks } = await withSource(options, (source) => loadWorkspace(source, options));
      writeFileSync(lockFile, writeLock(updatedLock(manifests, snapshot, locks.lock)));
    },
  };
}

/** Each thing that a plan withholds, as "what holder/dimension access". */
export function withheldIn({ withheld }) {
  return withheld.map(({ what, holder, dimension, access, name }) => {
    if (!access) return `${what} ${name}`;
    const words = [
      access.scope === "specific" ? [] : access.scope,
      access.values.map((value) => value.name ?? value.id),
    ];
    return [what, `${holder?.name ?? "someone"}/${dimension.name}`, words, access.edit ? "edit" : []].flat(3).join(" ");
  });
}

export const codesIn = ({ warnings }) => [...new Set(warnings.map(({ code }) => code))];
