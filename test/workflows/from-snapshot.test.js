import { describe, expect, test } from "vitest";
import { parseSnapshot } from "../../src/files/parse-snapshot.js";
import { snapshotText } from "../../src/files/snapshot-text.js";
import { drift, plan } from "../../src/index.js";
import { explain } from "../../src/workflows/audit/explain.js";
import { report } from "../../src/workflows/audit/report.js";
import { folderWith, manifestOf } from "../support/folder.js";
import { connectionTo, openSandbox } from "../support/portal.js";
import { snapshotOf } from "../support/snapshots.js";

const MANIFEST = manifestOf({ name: "Region", grants: [{ groups: ["Regional Managers"], values: ["APAC"] }] });

async function answersFrom(options) {
  const { changes, calls, people } = await plan({ ...options, maxRevoke: "100%" });
  const { findings } = await drift(options);
  const questions = [{ user: "oliver.brown" }, { dimensions: ["City"], value: "Paris" }];
  const explained = await Promise.all(questions.map((question) => explain({ ...options, ...question })));
  const { content } = await report({ ...options, format: "csv" });
  const reasons = explained.map((answer) => ({ ...answer, snapshotTime: undefined }));
  return { changes, calls, people, findings, reasons, review: [...content].join("") };
}

test.each([
  ["tells the hierarchy", { valueParent: "shown" }],
  ["hides the hierarchy", { dimensionParent: "hidden", inheritFrom: "person" }],
  ["cascades", { valueParent: "shown", cascade: "values" }],
])(
  "a file gives the plan, drift, explanations and review of a portal that %s, after it has gone",
  async (_, switches) => {
    const portal = await openSandbox({ switches });
    const options = { connection: connectionTo(portal), paths: [folderWith({ "region.yaml": MANIFEST })] };
    const live = await answersFrom(options);
    const snapshot = parseSnapshot("file", snapshotText(await snapshotOf(portal, { paths: options.paths })));
    await portal.close();
    expect(live.people.dimensions).not.toEqual([]);
    expect(await answersFrom({ ...options, snapshot })).toEqual(live);
  },
);

describe("the reasons in a snapshot", () => {
  const manifest = (reason) => `version: 1
dimensions:
  - name: Region
    manage: listed
    grants:
      - { groups: [Regional Managers], scope: all, reason: ${reason}, expires: 2099-01-01 }
      - { table: people.csv, columns: { user: User, value: Value } }
`;
  const folder = (reason) => folderWith({ "region.yaml": manifest(reason), "people.csv": "User,Value\nadmin,APAC\n" });
  const routesOf = ({ dimensions }) => dimensions.flatMap(({ routes }) => routes);

  test("are those of its own time, with or without today's manifests", async () => {
    const portal = await openSandbox();
    const [connection, paths] = [connectionTo(portal), [folder("Ticket 1")]];
    const question = { connection, group: "Regional Managers", dimensions: ["Region"] };
    const then = await explain({ ...question, paths });
    expect(routesOf(then)).toMatchObject([{ status: "declared", origins: [{ line: 6, reason: "Ticket 1" }] }]);

    const text = snapshotText(await snapshotOf(portal, { paths }));
    const snapshot = parseSnapshot("file", text);
    expect(snapshotText(snapshot)).toBe(text);
    for (const today of [[folder("Ticket 2")], undefined]) {
      expect(await explain({ ...question, snapshot, paths: today })).toMatchObject(then);
      const review = [...(await report({ connection, snapshot, paths: today, format: "csv" })).content].join("");
      expect([review.includes("Ticket 1"), review.includes("Ticket 2")]).toEqual([true, false]);
    }
  });

  test("are said to be today's where it recorded none", async () => {
    const portal = await openSandbox();
    const snapshot = parseSnapshot("file", snapshotText(await snapshotOf(portal)));
    const options = { connection: connectionTo(portal), snapshot, paths: [folder("Ticket 2")] };
    const { missing } = await explain({ ...options, group: "Regional Managers" });
    expect(missing).toEqual([expect.stringContaining("are those of today's manifests")]);
  });
});
