import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { apply, drift, plan } from "../../src/index.js";
import { rollback } from "../../src/workflows/apply/rollback.js";
import { dimsync, startDimsync } from "./command.js";
import { folderWith } from "./folder.js";
import { connectionTo, openSandbox, variablesFor } from "./portal.js";
import { manifestFor, stateOf, worldWith } from "./world.js";

const textOf = (desired) => (typeof desired === "string" ? desired : manifestFor(desired));

/** A portal in the `live` state, a folder whose access/ declares `desired`, and the ways to run dimsync on the two. */
export async function scene(live, desired, { parents, members, ...sandbox } = {}) {
  const portal = await openSandbox({ data: worldWith(live, { parents, members }), ...sandbox });
  const folder = folderWith({ "access/all.yaml": textOf(desired) });
  const journal = join(folder, "journal.jsonl");
  const options = { connection: connectionTo(portal), paths: [join(folder, "access")], maxRevoke: "100%", journal };
  const process = (env) => ({ cwd: folder, env: { ...variablesFor(portal), ...env } });
  return {
    portal,
    folder,
    journal,
    options,
    state: () => stateOf(portal),
    plan: (more) => plan({ ...options, ...more }),
    drift: (more) => drift({ ...options, ...more }),
    apply: (more) => apply({ ...options, ...more }),
    applySaved: (saved, more) => apply({ connection: options.connection, journal, plan: saved, ...more }),
    rollback: (more) => rollback({ ...options, from: journal, ...more }),
    /** Replaces the manifest. */
    declare: (other) => writeFileSync(join(folder, "access/all.yaml"), textOf(other)),
    /** Someone else changes the portal. */
    tamper: (other) =>
      apply({ ...options, paths: [folderWith({ "other.yaml": manifestFor(other) })], journal: `${journal}.other` }),
    run: (args, env) => dimsync(args, process(env)),
    start: (args, env) => startDimsync(args, process(env)),
  };
}

/** Each call of a run as "holder/dimension text", by outcome. */
export function outcomesOf({ calls }) {
  const outcomes = {};
  for (const { outcome, holder, dimension, text } of calls) {
    outcomes[outcome] = [...(outcomes[outcome] ?? []), `${holder.name}/${dimension.name} ${text}`];
  }
  return outcomes;
}
