import { failure } from "../model/diagnostic.js";
import { driftText } from "../render/drift/drift-text.js";
import { applyText } from "../render/plan/apply-text.js";
import { planText } from "../render/plan/plan-text.js";
import { terminalText } from "../render/terminal/terminal-text.js";
import type { CiLog, CiOptions } from "../workflows/ci/job.js";
import { author } from "./author.js";
import { connectionFrom } from "./connect.js";
import type { PortalFlags } from "./flags.js";
import { stopSignal } from "./stop-signal.js";
import { tellProblems, tellWarnings } from "./tell-problems.js";
import { print, screenOf } from "./terminal.js";

type Connection = Awaited<ReturnType<CiOptions["connection"]>>;

const LOG: CiLog = {
  say: (sentence) => print(`${terminalText(sentence)}\n`),
  problems: tellProblems,
  plan(plan) {
    tellWarnings(plan);
    print(planText(plan, screenOf(process.stdout)));
    if (plan.refusals.length > 0) tellProblems({ diagnostics: plan.refusals, omitted: 0 });
  },
  applied: (result) => print(applyText(result, screenOf(process.stdout))),
  drift(drift) {
    tellWarnings(drift);
    print(driftText(drift, screenOf(process.stdout)));
  },
};

export async function ciOptions(flags: PortalFlags): Promise<CiOptions> {
  const connection = async (): Promise<Connection> => {
    const usual = await connectionFrom(flags);
    const secret = process.env.DIMSYNC_PORTAL ?? "";
    const expected = process.env.GITHUB_ACTIONS === "true" && usual.url === "";
    return secret.trim() !== "" || expected ? { ...usual, ...portalIn(secret) } : usual;
  };
  return { env: process.env, connection, log: LOG, actor: (await author()).actor, signal: stopSignal() };
}

/**
 * The address and the credentials share one secret, because GitHub's API lets collaborators replace variables and
 * secrets without a review: whoever could replace the address alone could have the token sent to them.
 */
function portalIn(secret: string): Pick<Connection, "url" | "token" | "appId" | "appKey" | "user"> {
  const [url = "", ...lines] = secret.split(/[\r\n]+/).flatMap((line) => line.trim() || []);
  const [first, second, third] = lines;
  if (lines.length === 3) return { url, token: undefined, appId: first, appKey: second, user: third };
  if (lines.length === 1 || lines.length === 2) {
    return { url, token: first, appId: undefined, appKey: undefined, user: second };
  }
  const hint =
    'Give the environment "portal" this secret. Its first line is the address. Then comes a line with the token, or else three with the application\'s id, key and user.';
  throw failure("bad-connection", "DIMSYNC_PORTAL does not hold the portal's address and credentials", hint);
}
