// Keeps one comment on a pull request: the plan, or why there is none.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { LABEL } from "./label.js";
import { service } from "./service.js";

const MARKER = "<!-- dimsync plan -->";
const MOST_LOG_LINES = 150;
const MOST_IN_LINE = 300;

const { REQUEST, HEAD_SHA, LIFTED } = process.env;
const [plan, log] = process.argv.slice(2).map((file) => (existsSync(file) ? readFileSync(file, "utf8").trim() : ""));

/** The log quotes the pull request. Unlike a fenced block, an indented one cannot be closed from inside. */
function failure() {
  const lines = log.split(/\r\n?|\n/).filter((line) => !line.startsWith("::"));
  const shown = lines.slice(0, MOST_LOG_LINES).map((line) => `    ${line.slice(0, MOST_IN_LINE).toWellFormed()}`);
  const rest = lines.length > shown.length || !log ? "The run's log has the details." : "";
  return ["### dimsync plan: failed", log && shown.join("\n"), rest];
}

function notes() {
  const outside = spawnSync("git", ["diff", "--quiet", `HEAD...${HEAD_SHA}`, "--", ".", ":!access"]).status === 1;
  const tripped = !LIFTED && plan && /\berror mass-revocation:/.test(log);
  return [
    outside && "**Files outside `access/` change too.** The plan ignores them. Once merged, they can reach the token.",
    LIFTED && `**The label \`${LABEL}\` lifts the revocation guard.**`,
    tripped && `If these revocations are meant, add the label \`${LABEL}\`.`,
  ];
}

// A slow or repeated run must not replace the plan of a newer commit.
if ((await service.headOf(REQUEST)) === HEAD_SHA) {
  const footer = `For ${HEAD_SHA}, by [this run](${service.runUrl}).`;
  const body = [MARKER, ...notes(), ...(plan ? [plan] : failure()), footer].filter(Boolean).join("\n\n");
  const earlier = (await service.ownComments(REQUEST)).find((comment) => comment.body.startsWith(MARKER));
  await service.saveComment(REQUEST, earlier?.id, body);
} else {
  console.log("The branch has a newer commit, so the comment is left to that commit's run.");
}
