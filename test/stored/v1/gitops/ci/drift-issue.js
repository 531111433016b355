// Opens, updates or closes the one drift issue, given the exit code and the report of `dimsync drift`.
import { readFileSync } from "node:fs";
import { service } from "./service.js";

const MARKER = "<!-- dimsync drift -->";
const [status, report] = process.argv.slice(2);

if (status !== "0" && status !== "2") {
  console.error(`The drift check failed with exit code ${status}, so the issue is left as it is.`);
  process.exit(1);
}

const open = (await service.ownOpenIssues()).find(({ body }) => body?.startsWith(MARKER));
if (status === "2") {
  const body = [MARKER, readFileSync(report, "utf8").trim(), `Found by [this run](${service.runUrl}).`].join("\n\n");
  await service.saveIssue(open?.number, "The portal differs from the manifests", body);
} else if (open) {
  await service.closeIssue(open.number, `[This run](${service.runUrl}) found no drift.`);
}
