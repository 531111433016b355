// Prints "yes" if the pull request behind the checked-out commit has the label, and takes it off: it counts once.
import { execFileSync } from "node:child_process";
import { LABEL } from "./label.js";
import { service } from "./service.js";

const commit = execFileSync("git", ["rev-parse", "HEAD"], { encoding: "utf8" }).trim();
const request = (await service.mergedRequests(commit)).find(({ labels }) => labels.includes(LABEL));
if (request) {
  await service.removeLabel(request.number, LABEL);
  console.error(`The label ${LABEL} on request ${request.number} lifts the revocation guard for this run.`);
  console.log("yes");
}
