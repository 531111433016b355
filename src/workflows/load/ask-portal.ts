import { learnHierarchy } from "../../effective/learn-hierarchy.js";
import { type InDoubt, peopleInDoubt } from "../../effective/people-in-doubt.js";
import { peopleToCheck, peopleToLearnFrom } from "../../effective/people-to-ask.js";
import { allGranted } from "../../effective/viewers.js";
import { WhoSeesWhat } from "../../effective/who-sees-what.js";
import { NO_VALUES } from "../../model/access.js";
import { groupBy } from "../../model/collections.js";
import { diagnosticOf } from "../../model/diagnostic.js";
import { callerMayBeAdmin } from "../../model/directory.js";
import type { Contradiction, Hierarchy } from "../../model/hierarchy.js";
import { label } from "../../model/named.js";
import { fileAndLine } from "../../model/place.js";
import type { Problems } from "../../model/problems.js";
import { type Answer, knownDimensions, type Snapshot, withMissing } from "../../model/snapshot.js";
import { counted } from "../../model/words.js";
import { computedAccess } from "../../portal/computed-access.js";
import { type PortalReader, Refusal } from "../../portal/reader.js";
import { levelsIn } from "../../portal/wire-parents.js";

/**
 * A `quick` look keeps a plan with no changes within twelve requests. A `thorough` one learns every parent that the
 * portal's answers can show, which takes about one request for each parent value.
 */
export type Thoroughness = "quick" | "thorough";

/** Whose access to settle: one person's, or everyone's on some dimensions, or on one value of one. */
export type Question = { user: number } | { dimensions: readonly number[]; value?: number | undefined };

const QUICK_QUESTIONS = 3;
/** For checking what the lists tell, as opposed to learning what they do not. */
const MOST_CHECKS = 24;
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

/** Adds membership, and what the portal's answers show of the hierarchy. `only` limits the learning to some dimensions. */
export async function addPeople(
  reader: PortalReader,
  listed: Snapshot,
  thoroughness: Thoroughness,
  problems?: Problems,
  only?: readonly number[],
): Promise<Snapshot> {
  let snapshot = withHierarchy(await withMembers(reader, listed));
  // Without all of a person's groups, whatever those give would look unexplained.
  const mayAsk = snapshot.members === "whole" && callerMayBeAdmin(snapshot.directory);
  const most = thoroughness === "quick" ? QUICK_QUESTIONS : MOST_QUESTIONS;
  let checks = mayAsk ? peopleToCheck(new WhoSeesWhat(snapshot)).slice(0, MOST_CHECKS) : [];
  while (mayAsk && snapshot.answers.size < most) {
    const { answers } = snapshot;
    const learning = peopleToLearnFrom(new WhoSeesWhat(snapshot), only ?? knownDimensions(snapshot));
    // In this order, a quick look serves both purposes.
    const fresh = [...new Set([...learning.slice(0, 1), ...checks, ...learning])].filter((user) => !answers.has(user));
    if (fresh.length === 0) break;
    const more = await tryAsking(reader, snapshot, fresh.slice(0, most - answers.size), problems);
    if (!(more instanceof Map)) return withFindings(withMissing(snapshot, ...more), listed, problems);
    snapshot = withHierarchy({ ...snapshot, answers: new Map([...answers, ...more]) });
    checks = [];
  }
  return withFindings(snapshot, listed, problems);
}

/** Without answers, it gives the sentences that say why. A revocation or an expiry must not wait for them. */
async function tryAsking(
  reader: PortalReader,
  snapshot: Snapshot,
  users: number[],
  problems?: Problems,
): Promise<Map<number, Answer> | string[]> {
  try {
    const answers = await ask(reader, snapshot, users);
    return answers ?? (snapshot.directory.user.refusal === null ? [`${UNANSWERED}, ${UNCHECKED}.`] : []);
  } catch (error) {
    const { code, message } = diagnosticOf(error);
    if (code === "interrupted" || code === "short-list") throw error;
    problems?.warn(code, null, `${message}, ${UNCHECKED}`, "Run again. If it stays, run dimsync doctor.");
    return [`${message}, ${UNCHECKED}.`];
  }
}

async function withMembers(reader: PortalReader, snapshot: Snapshot): Promise<Snapshot> {
  if (snapshot.members !== "unread") return snapshot;
  const membership = await reader.membership();
  return membership instanceof Refusal
    ? { ...snapshot, members: "withheld" }
    : { ...snapshot, membership, members: "whole" };
}

/** The snapshot with the hierarchy that follows from its lists, its answers and what is declared. */
export function withLearnedHierarchy(snapshot: Snapshot, problems?: Problems): Snapshot {
  return withFindings(withHierarchy(snapshot), snapshot, problems);
}

function withHierarchy(snapshot: Snapshot): Snapshot {
  return { ...snapshot, hierarchy: learnHierarchy(snapshot, levelsIn(snapshot.directory, snapshot.live)) };
}

/** Reports where the answers differ from what was expected, in place of what was found with the `earlier` answers. */
function withFindings(snapshot: Snapshot, earlier: Snapshot, problems?: Problems): Snapshot {
  const isReported = ({ dimension, value }: Contradiction): boolean =>
    (earlier.hierarchy.contradictions ?? []).some((one) => one.dimension === dimension && one.value === value);
  for (const one of snapshot.hierarchy.contradictions ?? []) {
    if (!isReported(one)) problems?.warn("hierarchy-contradicted", one.place, one.message, contradictionHint(one));
  }
  const outdated = new Set(sentencesOn(earlier.hierarchy));
  const missing = snapshot.missing.filter((sentence) => !outdated.has(sentence));
  return withMissing({ ...snapshot, missing }, ...sentencesOn(snapshot.hierarchy));
}

function contradictionHint({ source, value }: Contradiction): string {
  if (source === "told")
    return "Run again, in case someone was changing access. If it stays, report what dimsync doctor prints.";
  return value
    ? "Correct the parent, or delete it. Until then, only the parents that the portal's answers show are used on this dimension."
    : "Correct the parent, or delete this entry.";
}

/** One for each dimension, since a stale list can be wrong about hundreds of values. */
function sentencesOn({ contradictions = [], notes = [] }: Hierarchy): string[] {
  const byDimension = groupBy(contradictions, ({ dimension }) => dimension.id);
  const sentences = Array.from(byDimension.values(), (same) => {
    const { place, message, dimension } = same[0] as Contradiction;
    const more = ` The answers contradict ${counted(same.length - 1, "more parent")} on ${label(dimension)}.`;
    return `${place ? `${fileAndLine(place)}: ` : ""}${message}.${same.length > 1 ? more : ""}`;
  });
  return [...sentences, ...notes];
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
      ? withMissing(snapshot, inheritedGap(snapshot))
      : snapshot;
  }
  const answered = { ...snapshot, answers: new Map([...snapshot.answers, ...answers]) };
  // Where users are not listed, this one may be an Admin.
  return snapshot.directory.user.refusal === null ? withLearnedHierarchy(answered) : answered;
}

async function settle(reader: PortalReader, snapshot: Snapshot, sets: InDoubt[]): Promise<Snapshot> {
  const known = new Map(snapshot.answers);
  const answerFor = ({ users }: InDoubt): Answer | undefined => users.map((user) => known.get(user)).find(Boolean);
  const open = sets.filter((set) => !answerFor(set)).map(({ users }) => users[0] as number);
  for (const users of [open.slice(0, FIRST_QUESTIONS), open.slice(FIRST_QUESTIONS, MOST_QUESTIONS)]) {
    const answers = await ask(reader, { ...snapshot, answers: known }, users);
    if (!answers) return withMissing(snapshot, inheritedGap(snapshot));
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
  return untold > 0 ? withMissing({ ...snapshot, answers }, gap) : { ...snapshot, answers };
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
