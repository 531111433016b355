import { expect, test } from "vitest";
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
    const snapshot = parseSnapshot("file", snapshotText(await snapshotOf(portal)));
    await portal.close();
    expect(live.people.dimensions).not.toEqual([]);
    expect(await answersFrom({ ...options, snapshot })).toEqual(live);
  },
);
