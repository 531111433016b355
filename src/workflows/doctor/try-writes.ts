import { Journal } from "../../apply/journal.js";
import { JournalFile } from "../../files/journal-file.js";
import { newJournalPath, newRunId } from "../../files/journal-paths.js";
import type { Check } from "../../model/checkup.js";
import { type DimsyncError, failure } from "../../model/diagnostic.js";
import { callerMayBeAdmin, holderOf } from "../../model/directory.js";
import { mayBeAbove } from "../../model/hierarchy.js";
import { type Holder, holderKey, holderLabel } from "../../model/holder.js";
import { CONCURRENCY } from "../../model/limits.js";
import { NOTHING_STORED } from "../../model/live-state.js";
import { label } from "../../model/named.js";
import type { Change } from "../../model/plan.js";
import type { Snapshot } from "../../model/snapshot.js";
import { counted, figure, firstFew } from "../../model/words.js";
import { changeOf } from "../../plan/change.js";
import { stepWords } from "../../plan/step.js";
import { attempt, failed, passed } from "../../portal/checks/outcome.js";
import type { OpenPortal } from "../../portal/open-portal.js";
import { type PortalReader, Refusal } from "../../portal/reader.js";
import { findNamed } from "../../resolve/find-named.js";
import type { PortalOptions, WriteOptions } from "../options.js";
import { PROBES, type WriteTarget } from "./write-probes.js";
import { rowsOfGroup, WriteTrial } from "./write-trial.js";

const MOST_PARENTS = 20;
/** In first retries: ten seconds as a rule, which is as long as an apply reads back. */
const PATIENCE = 40;

/** The group of that name, once the portal has shown that no write to it can reach a person or undo a grant. */
export async function emptyGroup(reader: PortalReader, { directory, live }: Snapshot, name: string): Promise<Holder> {
  const group = holderOf(directory, { kind: "group", id: findNamed("group", directory.group, name) });
  const refuse = (why: string, hint = "Make a new, empty group in the portal, and give its name."): DimsyncError =>
    failure("group-in-use", `Writes cannot be tried on ${holderLabel(group)}: ${why}`, `Nothing was written. ${hint}`);
  const membership = await reader.membership();
  if (membership instanceof Refusal) throw refuse("the portal does not show its members", membership.reason);
  const members = [...membership.peopleIn(group)].length;
  if (members > 0) throw refuse(`it has ${counted(members, "member")}`);
  if (directory.group.get(group.id)?.allAccess) throw refuse("it is an All Access group");
  if (!callerMayBeAdmin(directory)) throw refuse("only an Admin is shown all its grants", "Sign in as an Admin.");

  const listed = [...live].flatMap(([id, holdings]) => (holdings.has(holderKey(group)) ? id : []));
  const granted = [...new Set([...listed, ...(await rowsOfGroup(reader, group.id)).keys()])];
  if (granted.length === 0) return group;
  throw refuse(`it has grants on ${firstFew(granted, 5, (id) => label(directory.dimension.named(id)))}`);
}

/** Runs the probes, and removes the group's rows whatever becomes of them. A signal stops it between two probes. */
export async function tryWrites(
  portal: OpenPortal,
  snapshot: Snapshot,
  group: Holder,
  options: PortalOptions & WriteOptions,
): Promise<{ checks: Check[]; journal: string | null }> {
  const writeTarget = writeTargetIn(snapshot);
  if (!writeTarget) {
    const advice = "Writes need a listed dimension that has two values and no user map.";
    return { checks: [failed("writes", "not tried", advice)], journal: null };
  }
  const id = newRunId();
  const path = options.journal ?? newJournalPath(id, undefined);
  const file = await JournalFile.open(path);
  try {
    const changes = grantsTo(group, snapshot, writeTarget);
    const journal = new Journal(file, { id, steps: [], changes, words: stepWords() });
    const { commit = null, actor = null, connection, signal } = options;
    const where = { portal: snapshot.portal, dimensions: [], narrowed: false };
    journal.write({ type: "start", ...where, commit, actor, changes, undoes: null });
    const patienceMs = PATIENCE * (connection.retryDelayMs ?? 250);
    const trial = new WriteTrial({ portal, group, changes, journal, file, patienceMs });
    options.onProgress?.({ phase: "writing", done: 0, total: PROBES.length });
    const checks: Check[] = [];
    try {
      for await (const check of probe(trial, writeTarget, signal)) checks.push(check);
    } finally {
      checks.push(await cleanUp(trial, group, snapshot));
    }
    const ending = await attempt("journal", async () => {
      journal.write({ type: "end", ok: checks.every(({ status }) => status !== "failed") });
      await file.flush();
      return passed("journal", "complete");
    });
    return { checks: ending.status === "ok" ? checks : [...checks, ending], journal: path };
  } finally {
    await file.close();
  }
}

async function* probe(
  trial: WriteTrial,
  writeTarget: WriteTarget,
  signal: AbortSignal | undefined,
): AsyncGenerator<Check> {
  for (const [name, run] of PROBES) {
    if (signal?.aborted) {
      yield failed(name, "interrupted", "The run was interrupted before this was tried.");
      return;
    }
    // A probe that throws has left rows from which the next cannot start.
    let ended = false;
    yield await attempt(name, async () => {
      const check = await run(trial, writeTarget);
      ended = true;
      return check;
    });
    if (!ended) return;
  }
  const lag = Math.round(trial.lagMs);
  yield passed("write lag", lag === 0 ? "none" : `up to ${figure(lag)} ms`);
}

async function cleanUp(trial: WriteTrial, group: Holder, { directory }: Snapshot): Promise<Check> {
  const name = "clean-up";
  const check = await attempt(name, async () => {
    if (await trial.cleanUp()) return passed(name, "the group has no rows");
    const left = firstFew(trial.dimensions, 5, (id) => label(directory.dimension.named(id)));
    const seen = left ? `It still has rows on ${left}.` : "No read showed that its rows are gone.";
    return failed(name, "not confirmed", `${seen} ${trial.removalFailure ?? ""}`.trim());
  });
  if (check.status === "ok") return check;
  return { ...check, advice: `Delete ${holderLabel(group)} in the portal, and add nobody to it. ${check.advice}` };
}

/** A dimension with enough values for parallel writes, and at the top of the hierarchy if there is a choice. */
function writeTargetIn({ directory, hierarchy }: Snapshot): WriteTarget | null {
  const listed = [...directory.dimension.all()];
  const valuesOf = (dimension: number): number[] =>
    Array.from(directory.values(dimension).all(), ({ id }) => id).slice(0, CONCURRENCY.usual);
  const isTop = (id: number): number => Number(typeof hierarchy.levels.get(id)?.parent !== "number");
  const candidates = listed.filter(({ userMap }) => !userMap).map(({ id }) => ({ id, values: valuesOf(id) }));
  const [best] = candidates.toSorted((a, b) => b.values.length - a.values.length || isTop(b.id) - isTop(a.id));
  const [first, second, ...rest] = best?.values ?? [];
  if (!best || first === undefined || second === undefined) return null;

  const known = new Set(Array.from(hierarchy.levels.values(), ({ parent }) => parent));
  const sure = candidates.filter(({ id }) => known.has(id));
  const possible = candidates.filter(({ id }) => listed.some((other) => mayBeAbove(hierarchy, id, other.id)));
  const parents = sure.length > 0 ? sure.slice(0, 1) : possible.slice(0, MOST_PARENTS);
  return {
    dimension: best.id,
    values: [first, second, ...rest],
    parents: parents.map(({ id, values }) => ({ dimension: id, value: values[0] })),
  };
}

/** A journal's calls each belong to a change. The portal may put rows on any dimension, so each gets one. */
function grantsTo(holder: Holder, { directory }: Snapshot, writeTarget: WriteTarget): Change[] {
  return [...directory.dimension.all()].flatMap(({ id }) => {
    const ofParent = writeTarget.parents.flatMap(({ dimension, value }) => (dimension === id ? (value ?? []) : []));
    const values = new Set(id === writeTarget.dimension ? writeTarget.values : ofParent);
    const after = { scope: "specific", edit: false, values } as const;
    const target = { dimension: directory.dimension.named(id), holder, stored: NOTHING_STORED, after };
    return changeOf(target, directory.values(id).named) ?? [];
  });
}
