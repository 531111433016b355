// What `doctor --try-writes` asks of a portal. Each probe starts from the rows that the one before it left.
import type { Scope } from "../../model/access.js";
import type { Check } from "../../model/checkup.js";
import { failure } from "../../model/diagnostic.js";
import type { Holding, Stored } from "../../model/live-state.js";
import { counted } from "../../model/words.js";
import type { Operation } from "../../plan/order.js";
import type { ReplyCheck } from "../../portal/check-reply.js";
import { failed, passed } from "../../portal/checks/outcome.js";
import { deletions, type WriteTrial } from "./write-trial.js";

/** Where the probes write. */
export interface WriteTarget {
  dimension: number;
  /** Two or more of its values. */
  values: [number, number, ...number[]];
  /** Dimensions that have or may have children, each with a value if it has any. */
  parents: { dimension: number; value: number | undefined }[];
}

type Probe = (trial: WriteTrial, where: WriteTarget) => Promise<Check>;

export const PROBES: [name: string, probe: Probe][] = [
  ["create", create],
  ["duplicate", duplicate],
  ["update", update],
  ["dormant rows", dormantRows],
  ["missing row", missingRow],
  ["parallel writes", parallelWrites],
  ["parent grant", parentGrant],
];

const REPORT = "Do not apply, and report this with the summary.";

const mapping = (op: "create" | "update", scope: Scope, edit = false): Operation => {
  return { op, access: { scope, edit, values: [] } };
};
const add = (value: number): Operation => ({ op: "add-value", value });
const has = ({ rows }: Stored, value: number): boolean => rows.some((row) => row.value === value);
const isSetTo = (scope: Scope, edit: boolean) => (stored: Stored) =>
  stored.mapping?.scope === scope && stored.mapping.edit === edit;
const statusOf = ({ status }: ReplyCheck): string => String(status ?? "no reply");

/** A write that the probes after it depend on. */
async function must(trial: WriteTrial, what: string, ...write: Parameters<WriteTrial["write"]>): Promise<void> {
  if (await trial.write(...write)) return;
  const hint = `The portal drops or changes such a write, or its reads come from a cache or a slow replica. ${REPORT}`;
  throw failure("bad-reply", `The call to ${what} was accepted, and no read showed it`, hint);
}

async function startAfresh(trial: WriteTrial): Promise<void> {
  if (!(await trial.removeAll())) throw failure("bad-reply", "A row that was deleted is still listed", REPORT);
}

async function create(trial: WriteTrial, { dimension, values: [value] }: WriteTarget): Promise<Check> {
  await must(trial, "create a mapping", dimension, [mapping("create", "specific")], isSetTo("specific", false));
  const unasked = trial.on(dimension).rows.length;
  if (unasked > 0) {
    const advice = `A new mapping came with values that were not granted. ${REPORT}`;
    return failed("create", `a new mapping has ${counted(unasked, "value")}`, advice);
  }
  await must(trial, "add a value", dimension, [add(value)], (stored) => has(stored, value));
  return passed("create", "a mapping and a value");
}

async function duplicate(trial: WriteTrial, where: WriteTarget): Promise<Check> {
  const {
    dimension,
    values: [value, other],
  } = where;
  const ofMapping = await trial.send(dimension, mapping("create", "specific"));
  const ofValue = await trial.send(dimension, add(value));
  // Once a later write shows, so does all that those two did.
  await must(trial, "add a value", dimension, [add(other)], (stored) => has(stored, other));
  const { rows, doubled }: Partial<Holding> & Stored = trial.on(dimension);
  const summary = `mapping ${statusOf(ofMapping)}, value ${statusOf(ofValue)}`;
  if (!doubled && rows.length === 2) return passed("duplicate", summary);
  await startAfresh(trial);
  await create(trial, where);
  const advice = `The portal does not leave the rows alone when a call is repeated, as one may be after a time-out. ${REPORT}`;
  return failed("duplicate", `${summary}; ${rows.length < 2 ? "a row was lost" : "stored twice"}`, advice);
}

async function update(trial: WriteTrial, { dimension, values: [value] }: WriteTarget): Promise<Check> {
  await must(trial, "give edit", dimension, [mapping("update", "specific", true)], isSetTo("specific", true));
  await must(trial, "take edit", dimension, [mapping("update", "specific")], isSetTo("specific", false));
  if (has(trial.on(dimension), value)) return passed("update", "edit changes, and the values stay");
  return failed("update", "a change of edit deletes the values", `People would lose values that they keep. ${REPORT}`);
}

/** Rows may stay or go. What must not happen is that one is hidden, and then wakes: no plan could delete it. */
async function dormantRows(trial: WriteTrial, { dimension, values: [value, other] }: WriteTarget): Promise<Check> {
  const fate = (listed: boolean): string => (listed ? "kept" : has(trial.on(dimension), value) ? "hidden" : "deleted");
  const only = async (): Promise<void> => {
    const { rows } = trial.on(dimension);
    const others = deletions({ mapping: null, rows: rows.filter((row) => row.value !== value) });
    const calls = has(trial.on(dimension), value) ? others : [...others, add(value)];
    await must(trial, "delete a value", dimension, calls, (stored) => has(stored, value) && !has(stored, other));
  };

  await only();
  await must(trial, "change the scope", dimension, [mapping("update", "all")], isSetTo("all", false));
  const listedUnderAll = has(trial.on(dimension), value);
  const underAll = await trial.send(dimension, add(other));
  await must(trial, "change the scope", dimension, [mapping("update", "specific")], isSetTo("specific", false));
  const afterScope = fate(listedUnderAll);

  await only();
  await must(trial, "delete a mapping", dimension, [{ op: "delete" }], (stored) => stored.mapping === null);
  const listedAlone = has(trial.on(dimension), value);
  const madeMapping = (stored: Stored): boolean => has(stored, other) && isSetTo("specific", false)(stored);
  await must(trial, "add a value, and a mapping with it,", dimension, [add(other)], madeMapping);
  const afterMapping = fate(listedAlone);

  const summary = `${afterScope} on a change of scope, ${afterMapping} when the mapping goes; a value under all values ${statusOf(underAll)}`;
  if (afterScope !== "hidden" && afterMapping !== "hidden") return passed("dormant rows", summary);
  const advice = `A value that no list showed came back, so a grant could give more than its plan says. ${REPORT}`;
  return failed("dormant rows", summary, advice);
}

async function missingRow(trial: WriteTrial, { dimension }: WriteTarget): Promise<Check> {
  const stored = trial.on(dimension);
  const [ofValue = { op: "delete" }] = deletions(stored);
  await must(trial, "delete a value", dimension, deletions(stored), ({ rows }) => rows.length === 0);
  const value = await trial.send(dimension, ofValue, stored);
  await must(trial, "delete a mapping", dimension, [{ op: "delete" }], (now) => now.mapping?.id !== stored.mapping?.id);
  const gone = await trial.send(dimension, { op: "delete" }, stored);
  return passed("missing row", `mapping ${statusOf(gone)}, value ${statusOf(value)}`);
}

async function parallelWrites(trial: WriteTrial, { dimension, values }: WriteTarget): Promise<Check> {
  const name = "parallel writes";
  const advice = "The portal accepts calls that overlap, and loses some. Apply only with --concurrency 1.";
  if (!trial.on(dimension).mapping) {
    await must(trial, "create a mapping", dimension, [mapping("create", "specific")], isSetTo("specific", false));
  }
  const landed = (): number => values.filter((value) => has(trial.on(dimension), value)).length;
  const added = await trial.write(dimension, values.map(add), () => landed() === values.length);
  const summary = `${landed()} of ${values.length} landed`;
  if (!added) return failed(name, summary, advice);
  const deleted = await trial.write(dimension, deletions(trial.on(dimension)), () => landed() === 0);
  return deleted ? passed(name, summary) : failed(name, `${summary}; ${counted(landed(), "deletion")} lost`, advice);
}

async function parentGrant(trial: WriteTrial, { parents }: WriteTarget): Promise<Check> {
  const name = "parent grant";
  for (const { dimension, value } of parents) {
    if (trial.spreadTo.size > 0) break;
    await startAfresh(trial);
    await must(trial, "create a mapping", dimension, [mapping("create", "all")], isSetTo("all", false));
    if (value === undefined) continue;
    await must(trial, "change the scope", dimension, [mapping("update", "specific")], isSetTo("specific", false));
    await must(trial, "add a value", dimension, [add(value)], (stored) => has(stored, value));
  }
  if (trial.spreadTo.size === 0) {
    return passed(name, parents.length > 0 ? "creates no child mappings" : "not tried: no dimension has a child");
  }
  const advice =
    "A grant on a parent dimension gives access on its children, which no plan shows. Until dimsync can follow that, list those dimensions in the manifests too, and apply again until the plan is empty. Please report this with the summary.";
  return failed(name, `creates child mappings, on ${counted(trial.spreadTo.size, "dimension")}`, advice);
}
