// Prints the variables that a plan needs, for the merge request that a GitLab webhook names. It prints nothing where
// no plan is due. Only the number comes from the payload: the rest may have changed while the job was queued.
import { readFileSync } from "node:fs";
import { mergeRequest } from "./gitlab.js";
import { LABEL } from "./label.js";

const payload = JSON.parse(readFileSync(process.argv[2], "utf8"));
const number = payload.object_attributes?.iid;
if (payload.object_kind !== "merge_request" || !Number.isInteger(number)) {
  throw new Error("The trigger is not a merge request event. Tick only those in the webhook.");
}

const request = await mergeRequest(number);
if (request.state === "opened" && request.target_branch === process.env.CI_DEFAULT_BRANCH) {
  // The output is run by a shell.
  if (!/^[0-9a-f]+$/.test(request.sha)) throw new Error("The merge request has no commit");
  const fork = request.source_project_id !== request.target_project_id;
  const lifted = request.labels.includes(LABEL) ? "yes" : "";
  console.log(`export REQUEST=${number} HEAD_SHA=${request.sha} FROM_FORK=${fork} LIFTED=${lifted}`);
}
