import { checkHierarchy } from "../../effective/check-hierarchy.js";
import { type InDoubt, peopleInDoubt, peopleToSample } from "../../effective/people-to-ask.js";
import { allGranted } from "../../effective/viewers.js";
import { WhoSeesWhat } from "../../effective/who-sees-what.js";
import { NO_VALUES } from "../../model/access.js";
import { diagnosticOf } from "../../model/diagnostic.js";
import { callerMayBeAdmin } from "../../model/directory.js";
import { fileAndLine } from "../../model/place.js";
import type { Problems } from "../../model/problems.js";
import { type Answer, knownDimensions, type Snapshot } from "../../model/snapshot.js";
import { counted } from "../../model/words.js";
import { computedAccess } from "../../portal/computed-access.js";
import { type PortalReader, Refusal } from "../../portal/reader.js";

/**
 * A `quick` look keeps a plan with no changes within twelve requests, and a `thorough` one any command within fifty.
 * An `exhaustive` one is for a snapshot that is kept: a declared hierarchy that has gone stale would stay wrong in it.
 */
export type Thoroughness = "quick" | "thorough" | "exhaustive";

/** Whose access to settle: one person's, or everyone's on some dimensions, or on one value of one. */
export type Question = { user: number } | { dimensions: readonly number[]; value?: number | undefined };

/** A narrowed run has spent more requests on its lists. */
const SAMPLE = { quick: 3, thorough: 38, narrowed: 28 };
/** Each is one request, whose reply can list every value of the portal. */
const MOST_QUESTIONS = 2000;
/** Enough to tell whether the portal answers this caller at all. */
const FIRST_QUESTIONS = 8;

const UNCHECKED = "so what is said of people was not checked against the portal's own answers";
const UNANSWERED = "The portal refuses all=Y, or answers it with stored rows";

/** Only an Admin may list users, so for whoever has that list the cause is another. */
function inheritedGap({ directory }: Snapshot): string {
  return directory.user.refusal === null
    ? `${UNANSWERED}, so the values that someone inherits are not listed.`
    : "The portal tells only an Admin which values someone inherits, so those are not listed.";
}

/** Adds membership, and the portal's answers for a sample of people, by which the hierarchy is then checked. */
export async function addPeople(
  reader: PortalReader,
  listed: Snapshot,
  thoroughness: Thoroughness,
  problems?: Problems,
): Promise<Snapshot> {
  const snapshot = await withMembers(reader, listed);
  // Without all of a person's groups, whatever those give would look unexplained.
  if (snapshot.members !== "whole" || !callerMayBeAdmin(snapshot.directory)) return snapshot;
  const most = sampleSize(snapshot, thoroughness);
  const fresh = peopleToSample(new WhoSeesWhat(snapshot)).filter((user) => !snapshot.answers.has(user));
  let answers: Map<number, Answer> | null;
  try {
    answers = await ask(reader, snapshot, fresh.slice(0, Math.max(0, most - snapshot.answers.size)));
  } catch (error) {
    // No call is planned from these answers, so a revocation or an expiry must not wait for them.
    const { code, message } = diagnosticOf(error);
    if (code === "interrupted") throw error;
    problems?.warn(code, null, `${message}, ${UNCHECKED}`, "Run again. If it stays, run dimsync doctor.");
    return noting(snapshot, `${message}, ${UNCHECKED}.`);
  }
  if (!answers)
    return snapshot.directory.user.refusal === null ? noting(snapshot, `${UNANSWERED}, ${UNCHECKED}.`) : snapshot;
  return withChecks({ ...snapshot, answers: new Map([...snapshot.answers, ...answers]) }, problems);
}

function sampleSize({ hierarchy, rowsRead }: Snapshot, thoroughness: Thoroughness): number {
  if (thoroughness === "quick") return SAMPLE.quick;
  const declared = [...hierarchy.levels.values()].some(({ source }) => source === "manifest");
  if (thoroughness === "exhaustive" && declared) return MOST_QUESTIONS;
  return rowsRead === null ? SAMPLE.thorough : SAMPLE.narrowed;
}

async function withMembers(reader: PortalReader, snapshot: Snapshot): Promise<Snapshot> {
  if (snapshot.members !== "unread") return snapshot;
  const membership = await reader.membership();
  return membership instanceof Refusal
    ? { ...snapshot, members: "withheld" }
    : { ...snapshot, membership, members: "whole" };
}

/** The snapshot with what its answers show of the hierarchy. */
export function withChecks(snapshot: Snapshot, problems?: Problems): Snapshot {
  if (snapshot.members !== "whole") return snapshot;
  const { hierarchy, contradictions, notes } = checkHierarchy(snapshot);
  for (const { message, place } of contradictions) {
    const hint = place
      ? "Give the value its right parent. Until then, nothing is said for certain of what people inherit there."
      : "Run again, in case someone was changing access. If it stays, report what dimsync doctor prints.";
    problems?.warn("hierarchy-contradicted", place, message, hint);
  }
  const told = contradictions.map(({ message, place }) => `${place ? `${fileAndLine(place)}: ` : ""}${message}.`);
  return { ...snapshot, hierarchy, missing: [...new Set([...snapshot.missing, ...told, ...notes])] };
}

/** Adds the portal's answers wherever the model leaves a doubt, with one request for all who hold the same grants. */
export async function addAnswers(reader: PortalReader, snapshot: Snapshot, question: Question): Promise<Snapshot> {
  const access = new WhoSeesWhat(snapshot);
  if (!("user" in question))
    return settle(reader, snapshot, peopleInDoubt(access, question.dimensions, question.value));
  const { user } = question;
  if (snapshot.answers.has(user)) return snapshot;
  const answers = await ask(reader, snapshot, [user]);
  if (!answers) {
    const doubted = allGranted(access.person(user)).map(({ dimension }) => access.sees(user, dimension));
    return doubted.some(({ sure, possible }) => sure !== possible)
      ? noting(snapshot, inheritedGap(snapshot))
      : snapshot;
  }
  const answered = { ...snapshot, answers: new Map([...snapshot.answers, ...answers]) };
  // Where users are not listed, this one may be an Admin.
  return snapshot.directory.user.refusal === null ? withChecks(answered) : answered;
}

async function settle(reader: PortalReader, snapshot: Snapshot, sets: InDoubt[]): Promise<Snapshot> {
  const known = new Map(snapshot.answers);
  const answerFor = ({ users }: InDoubt): Answer | undefined => users.map((user) => known.get(user)).find(Boolean);
  const open = sets.filter((set) => !answerFor(set)).map(({ users }) => users[0] as number);
  for (const users of [open.slice(0, FIRST_QUESTIONS), open.slice(FIRST_QUESTIONS, MOST_QUESTIONS)]) {
    const answers = await ask(reader, { ...snapshot, answers: known }, users);
    if (!answers) return noting(snapshot, inheritedGap(snapshot));
    for (const [user, answer] of answers) known.set(user, answer);
  }
  const answers = new Map(snapshot.answers);
  let untold = 0;
  for (const set of sets) {
    const answer = answerFor(set);
    const shared = answer && new Map([...answer].filter(([id]) => set.dimensions.includes(id)));
    if (!shared) untold += set.users.length;
    else for (const user of set.users) if (!answers.has(user)) answers.set(user, shared);
  }
  const gap = `The inherited values of ${counted(untold, "person", "people")} are not listed; explain --user gives them one at a time.`;
  return untold > 0 ? noting({ ...snapshot, answers }, gap) : { ...snapshot, answers };
}

/** Null where the portal does not compute access for this caller. */
async function ask(reader: PortalReader, snapshot: Snapshot, users: number[]): Promise<Map<number, Answer> | null> {
  const { directory } = snapshot;
  const replies = await Promise.all(users.map((user) => computedAccess(reader, user)));
  const computed = replies.filter((reply) => reply !== null);
  // An empty answer may be the stored rows of someone who has none, unless the caller is known to be an Admin.
  const proven = directory.user.refusal === null || snapshot.answers.size > 0 || computed.some(({ size }) => size > 0);
  if (computed.length < users.length || (users.length > 0 && !proven)) return null;
  const nothing = knownDimensions(snapshot).map((id): [number, ReadonlySet<number>] => [id, NO_VALUES]);
  return new Map(users.map((user, at) => [user, new Map([...nothing, ...(computed[at] ?? [])])]));
}

function noting(snapshot: Snapshot, gap: string): Snapshot {
  return { ...snapshot, missing: [...new Set([...snapshot.missing, gap])] };
}
