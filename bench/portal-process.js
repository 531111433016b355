// The sandbox's own process. All large data stays here, because on Linux a child's peak memory starts at its parent's.
import { createHash } from "node:crypto";
import { largeCompany } from "../test/support/large-company.js";
import { EVENTS } from "./company-events.js";
import { grantsOf, portalData, wanted } from "./estate.js";
import { LISTS, MEMBERS } from "./lists.js";
import { writeManifests } from "./write-manifests.js";

const [sandboxUrl, estate, latencyMs] = process.argv.slice(2);
const { rows, scale, switches } = JSON.parse(estate);
const { startPortal } = await import(sandboxUrl);
const live = rows && grantsOf(rows);
let portal;
let mark;

const digest = (lines) => createHash("sha256").update(lines.sort().join("\n")).digest("hex");

function accessIn({ mappings, valueRows }) {
  const line = ({ kind, holder, dimension, scope, edit, value }) =>
    [kind, holder, dimension, scope, edit, value].join();
  return digest([...mappings, ...valueRows].map(line));
}

const jobs = {
  /** A portal in its first state. The sandbox keeps each long list that it has served once, so they are read here. */
  async reset() {
    await portal?.close();
    const data = rows ? portalData(rows, live) : largeCompany({ scale });
    portal = await startPortal({ data, switches, latencyMs: Number(latencyMs), record: true });
    const headers = { accept: "application/json", authorization: `Bearer ${portal.token}` };
    for (const path of [...LISTS, MEMBERS]) await (await fetch(portal.url + path, { headers })).blob();
    globalThis.gc();
    return { DIMSYNC_URL: portal.url, DIMSYNC_TOKEN: portal.token };
  },

  /** Under `manage: listed` they name only the holders that change. */
  manifests({ folder, ...form }) {
    const grants = wanted(live, form).filter((grant, index) => form.manage !== "listed" || grant !== live[index]);
    writeManifests(folder, grants, form);
  },

  change: (event) => portal.change(EVENTS[event]),

  matches: (form) => accessIn(portal.snapshot()) === accessIn(portalData(rows, wanted(live, form))),

  begin() {
    portal.requests.length = 0;
    mark = performance.eventLoopUtilization();
  },

  /** What the sandbox has seen since `begin`. */
  end() {
    const busyMs = performance.eventLoopUtilization(mark).active;
    const { requests } = portal;
    const writes = requests.filter(({ method }) => method !== "GET");
    return {
      busyMs,
      requests: requests.length,
      // A 404 by id is how a run confirms that someone has left.
      failed: requests.filter(({ status, path }) => status > 299 && !(status === 404 && path.includes("/id/"))).length,
      reads: requests.flatMap(({ method, path }) => (method === "GET" ? path : [])).sort(),
      writes: writes.length,
      writesDigest: digest(writes.map(({ method, path, body }) => JSON.stringify([method, path, body]))),
    };
  },
};

process.on("message", async ({ job, input }) => process.send({ result: await jobs[job](input) }));
process.on("disconnect", () => process.exit());
process.send({});
