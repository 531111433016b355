import { decode } from "../../src/manifest/decode.js";
import { readDeclarations } from "../../src/manifest/read-manifest.js";
import { Catalog } from "../../src/model/catalog.js";
import { targetOf } from "../../src/model/desired-state.js";
import { Membership } from "../../src/model/membership.js";
import { Problems } from "../../src/model/problems.js";
import { offlineNames } from "../../src/resolve/offline-names.js";
import { resolve } from "../../src/resolve/resolve.js";
import { resolveManifests } from "../../src/resolve/resolve-manifests.js";
import { outcome } from "../manifest/reading.js";

const NOW = Date.UTC(2027, 0, 1);

export const LISTS = {
  dimension: [
    { id: 1, name: "Region", parent: null },
    { id: 2, name: "Country", parent: 1 },
    { id: 3, name: "Product" },
  ],
  group: [
    { id: 10, name: "Sales" },
    { id: 11, name: "SALES" },
    { id: 12, name: "Finance" },
    { id: 13, name: "Board", allAccess: true },
  ],
  user: [
    { id: 20, name: "test.user", email: "test@example.com", type: "regular" },
    { id: 21, name: "ann", email: "desk@example.com", type: "power" },
    { id: 22, name: "bob", email: "desk@example.com", type: "power" },
    { id: 23, name: "svc-etl" },
    { id: 24, name: "root", type: "admin" },
    { id: 25, name: "tom", disabled: true },
  ],
  value: [
    { id: 30, name: "EMEA", key: "eu" },
    { id: 31, name: "APAC" },
    { id: 32, name: "Springfield", key: "IL" },
    { id: 33, name: "Springfield", key: "MO" },
    { id: 34, name: "Côte d'Ivoire" },
    { id: 35, name: "Straße 1-3" },
    { id: 36, name: "İzmir" },
    { id: 37, name: "__proto__" },
    { id: 38, name: "31" },
    { id: 39, name: "Oslo " },
  ],
};

/** A manifest of one dimension. Its grants are the insides of `{ }`, one a line from line 2. */
export function manifest(head, ...grants) {
  return `{ version: 1, dimensions: [{ ${head}, grants: [\n${grants.map((grant) => ` { ${grant} },\n`).join("")} ]}]}`;
}

/** A snapshot of `LISTS`, or of other lists in their place. */
function snapshotOf({ lists, refused = [], live = new Map() } = {}) {
  const catalog = (kind) =>
    refused.includes(kind) ? new Catalog(lists?.[kind] ?? [], "Refused.") : new Catalog(lists?.[kind] ?? LISTS[kind]);
  const values = catalog("value");
  const directory = { dimension: catalog("dimension"), group: catalog("group"), user: catalog("user") };
  directory.values = () => values;
  const people = { membership: new Membership([]), members: "whole", hierarchy: { levels: new Map() } };
  return { portal: "https://bi.example.com", time: NOW, directory, live, ...people };
}

/** Resolves files named 0.yaml, 1.yaml and so on. `access` has "holder scope values" for each holder. */
export function resolved(files, { skipMissing, offline, only, ...portal } = {}) {
  const problems = new Problems();
  const budget = { bytes: Number.MAX_SAFE_INTEGER, used: 0 };
  const entries = [files].flat().flatMap((text, n) => {
    const source = decode(`${n}.yaml`, Buffer.from(text), problems);
    return source ? readDeclarations(source, problems, budget).entries : [];
  });
  const desired = offline
    ? resolve(entries, { names: offlineNames(), now: NOW, problems, only })
    : resolveManifests({ entries, hierarchy: [], rules: [] }, snapshotOf(portal), { skipMissing, only }, problems);
  const access = [...(desired[0]?.holders ?? [])].map(([key, holder]) => `${key} ${words(targetOf(holder))}`);
  return { desired, access: access.sort(), ownership: desired[0]?.ownership, ...outcome(problems) };
}

function words(access) {
  return access ? [access.scope, ...[...access.values].sort(), ...(access.edit ? ["edit"] : [])].join(" ") : "none";
}
