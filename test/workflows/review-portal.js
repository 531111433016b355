import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { snapshotText } from "../../src/files/snapshot-text.js";
import { report } from "../../src/workflows/audit/report.js";
import { folderWith } from "../support/folder.js";
import { connectionTo, openSandbox } from "../support/portal.js";
import { snapshotOf } from "../support/snapshots.js";

const inDays = (days) => new Date(Date.now() + days * 24 * 60 * 60 * 1000).toISOString().slice(0, 10);

export const [PAST, SOON] = [inDays(-3), inDays(5)];

/** Declares the company's Region, but for tom.baker. */
const REGION = `version: 1
dimensions:
  - name: Region
    grants:
      - { groups: [Regional Managers], values: [EMEA, LATAM] }
      - { groups: [Finance], scope: all }
      - { users: [maria.keller], scope: all, edit: true }
      - { users: [john.powers], values: [LATAM], expires: ${SOON}, reason: Covers the desk }
      - { users: [carl.foster], values: [North America], expires: ${PAST} }
      - { users: [test.user], values: [APAC], expires: ${inDays(60)} }
      - { users: [oliver.brown], values: [EMEA] }
`;

/** A portal for one test, with options that sign in as `user` and name a manifest of Region. */
export async function reviewPortal({ user = "admin", manifest = REGION, ...options } = {}) {
  const portal = await openSandbox(options);
  const folder = folderWith({ "access/region.yaml": manifest });
  const connection = connectionTo(portal, { token: portal.tokenFor(user) });
  return { portal, folder, paths: [join(folder, "access/region.yaml")], connection };
}

export async function saveSnapshot(portal, folder) {
  const file = join(folder, "old.snapshot");
  writeFileSync(file, [...snapshotText(await snapshotOf(portal))].join(""));
  return file;
}

export async function reportText(options) {
  return [...(await report(options)).content].join("");
}

/** One user, who has one value of one dimension through one group, all with the same name. */
export function allNamed(name) {
  const row = { id: 1, kind: "group", holder: 1, dimension: 1 };
  return {
    version: 1,
    users: [
      { id: 1, username: "admin", type: "administrator" },
      { id: 2, username: name, firstName: name, enabled: false },
    ],
    groups: [{ id: 1, name }],
    members: [{ user: 2, group: 1 }],
    dimensions: [{ id: 1, name }],
    values: [{ id: 1, dimension: 1, name }],
    mappings: [row, { ...row, kind: "user", holder: 2 }].map((each) => ({ ...each, scope: "specific", edit: false })),
    valueRows: [row, { ...row, kind: "user", holder: 2 }].map((each) => ({ ...each, value: 1 })),
  };
}
