import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { buildSync } from "esbuild";

export const LATENCY_MS = 20;

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

/** Runs `work` against a sandbox in another process: of so many `rows`, or the large company at some `scale`. */
export async function withPortal(scratch, estate, work) {
  // The library's sandbox neither records requests nor takes data without keeping a file current.
  const outfile = join(scratch, "sandbox.mjs");
  const entryPoints = [here("../src/sandbox/start-portal.ts")];
  buildSync({ entryPoints, outfile, bundle: true, format: "esm", platform: "node" });
  const child = fork(here("portal-process.js"), [pathToFileURL(outfile).href, JSON.stringify(estate), LATENCY_MS], {
    env: {},
    execArgv: ["--expose-gc"],
  });
  const exited = once(child, "exit");
  const answer = async () => {
    const [message] = await Promise.race([once(child, "message"), exited]);
    if (!child.connected) throw new Error("The sandbox has ended");
    return message.result;
  };
  const portal = {
    ...estate,
    scratch,
    env: {},
    ask(job, input) {
      child.send({ job, input });
      return answer();
    },
    async reset() {
      portal.env = await portal.ask("reset");
    },
    /** Writes manifests, and returns their folder. */
    async manifests(form = {}) {
      const folder = mkdtempSync(join(scratch, "access-"));
      await portal.ask("manifests", { folder, ...form });
      return folder;
    },
  };
  try {
    await answer();
    await portal.reset();
    return await work(portal);
  } finally {
    child.kill();
    await exited;
  }
}
