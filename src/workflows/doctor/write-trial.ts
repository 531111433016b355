import { setTimeout as sleep } from "node:timers/promises";
import type { Journal } from "../../apply/journal.js";
import type { JournalFile } from "../../files/journal-file.js";
import { diagnosticOf, failure } from "../../model/diagnostic.js";
import { type Holder, holderKey } from "../../model/holder.js";
import { NOTHING_STORED, type Stored } from "../../model/live-state.js";
import type { Change } from "../../model/plan.js";
import { callOf } from "../../plan/call-of.js";
import type { Operation, Step } from "../../plan/order.js";
import { holderOnDimension, stepWords } from "../../plan/step.js";
import { errorFor, type ReplyCheck } from "../../portal/check-reply.js";
import { ATTEMPTS } from "../../portal/client.js";
import type { OpenPortal } from "../../portal/open-portal.js";
import { orThrow, type PortalReader } from "../../portal/reader.js";
import { LiveBuilder, MAPPING_LISTS } from "../../portal/wire-rows.js";
import { createdId } from "../../portal/writer.js";

/** One group's rows, by dimension. */
type GroupRows = Map<number, Stored>;

export async function rowsOfGroup(reader: PortalReader, group: number): Promise<GroupRows> {
  const builder = new LiveBuilder();
  // One after the other, so that the values are no older than the mapping that they are judged by.
  for (const list of MAPPING_LISTS.filter(({ kind }) => kind === "group")) {
    const path = `/api/${list.name}?group=${group}`;
    builder.add(list, orThrow(await reader.read(path)), path);
  }
  const key = holderKey({ kind: "group", id: group });
  const rows: GroupRows = new Map();
  for (const [dimension, holdings] of builder.live) {
    const holding = holdings.get(key);
    if (holding) rows.set(dimension, holding);
  }
  return rows;
}

interface Setup {
  portal: OpenPortal;
  group: Holder;
  /** One for each dimension, as the journal's start lists them. */
  changes: Change[];
  journal: Pick<Journal, "write">;
  file: JournalFile;
  /** How long a write may take to show. */
  patienceMs: number;
}

/** A call that removes a row, with the mapping that it belongs to. */
interface Removal {
  dimension: number;
  operation: Operation;
  stored: Stored;
}

/** Writes to one group's rows, each with its record in the journal, and watches them show. */
export class WriteTrial {
  /** The longest time from the answer to a write until a read showed it. */
  lagMs = 0;
  /** Dimensions on which the group got rows while it was being granted another. */
  readonly spreadTo = new Set<number>();
  /** Why the last removal that failed did so, as a sentence. */
  removalFailure: string | null = null;
  readonly #setup: Setup;
  #rows: GroupRows = new Map();
  #calls = 0;
  #cleaning = false;
  /** A write may have landed that no read has shown. */
  #unseen = false;
  /** The rows that the replies to such writes named. */
  #unseenRows: Removal[] = [];

  constructor(setup: Setup) {
    this.#setup = setup;
  }

  /** Those on which the last read showed rows. */
  get dimensions(): number[] {
    return [...this.#rows.keys()];
  }

  /** As last read. */
  on(dimension: number): Stored {
    return this.#rows.get(dimension) ?? NOTHING_STORED;
  }

  /** Sends one call, once. */
  async send(dimension: number, operation: Operation, stored = this.on(dimension)): Promise<ReplyCheck> {
    const { portal, journal, file, changes } = this.#setup;
    const step = this.#step(dimension, operation, stored);
    const [call, number] = [callOf(step), this.#calls++];
    const change = changes.findIndex((one) => one.dimension.id === dimension);
    const value = "value" in step ? step.value : undefined;
    const text = `${holderOnDimension(step.change)}: ${stepWords()(step)}`;
    await this.#journaled(() => {
      journal.write({ type: "intent", call: number, change, op: step.op, value, text, ...call });
      return file.flush();
    });
    const reply = await portal.writer.attempt(call);
    const id = reply.kind === "success" && call.method === "POST" ? createdId(reply, call) : undefined;
    if (id !== undefined) this.#unseenRows.push(removalOf(dimension, operation, id));
    const outcome = reply.kind === "success" ? "done" : reply.kind === "refused" ? "failed" : "unknown";
    const detail = reply.kind === "success" ? null : reply.detail;
    await this.#journaled(async () => journal.write({ type: "outcome", call: number, outcome, detail }));
    return reply;
  }

  /** Sends some calls side by side, and waits for the rows to be as `shows` wants them. False if they never are. */
  async write(dimension: number, operations: Operation[], shows: (stored: Stored) => boolean): Promise<boolean> {
    const results = await Promise.allSettled(operations.map((operation) => this.#persist(dimension, operation)));
    for (const result of results) if (result.status === "rejected") throw result.reason;
    return this.#watch(() => {
      for (const other of this.#rows.keys()) if (other !== dimension) this.spreadTo.add(other);
      return shows(this.on(dimension));
    });
  }

  /** Removes every row of the group, and says whether a read has confirmed it. */
  async removeAll(): Promise<boolean> {
    const sent = new Set<string>();
    const noteFailure = (error: unknown): void => {
      this.removalFailure = `${diagnosticOf(error).message}.`;
    };
    const remove = async (removals: Removal[]): Promise<void> => {
      for (const { dimension, operation, stored } of removals) {
        const { path } = callOf(this.#step(dimension, operation, stored));
        // A row may be gone already, and the read tells.
        if (!sent.has(path)) await this.#persist(dimension, operation, stored).catch(noteFailure);
        sent.add(path);
      }
    };
    const isEmpty = (): boolean => this.#rows.size === 0;
    const removeListed = (): Promise<void> => remove(removalsOf(this.#rows));
    try {
      // Until the last write shows, an empty list may be one from before it.
      const blind = this.#unseen && !(await this.#watch(() => !isEmpty()));
      if (blind) await remove(this.#unseenRows.toReversed());
      if (await this.#watch(isEmpty, removeListed)) return !blind;
      sent.clear();
      return await this.#watch(isEmpty, removeListed);
    } catch (error) {
      await remove([...this.#unseenRows.toReversed(), ...removalsOf(this.#rows)]);
      throw error;
    }
  }

  /** The last removal, which not even a full disk may stop. */
  cleanUp(): Promise<boolean> {
    this.#cleaning = true;
    return this.removeAll();
  }

  async #persist(dimension: number, operation: Operation, stored = this.on(dimension)): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      const wasUnseen = this.#unseen;
      this.#unseen = true;
      const reply = await this.send(dimension, operation, stored);
      // After a failure that may have landed, a refusal may only mean that it did.
      if (reply.kind === "success" || (reply.kind === "refused" && attempt > 1)) return;
      if (reply.kind === "refused") this.#unseen = wasUnseen;
      if (reply.kind !== "transient" || attempt === ATTEMPTS) {
        throw errorFor(callOf(this.#step(dimension, operation, stored)), reply);
      }
      await this.#setup.portal.writer.backOff(attempt);
    }
  }

  /** Reads until `shows` holds or the patience ends. `act` may write between two reads. */
  async #watch(shows: () => boolean, act?: () => Promise<void>): Promise<boolean> {
    const { portal, group, patienceMs } = this.#setup;
    let since = performance.now();
    for (let reads = 0; ; reads++) {
      const waitedMs = reads === 0 ? 0 : performance.now() - since;
      this.#rows = await rowsOfGroup(portal.reader, group.id);
      if (shows()) {
        if (!act) this.lagMs = Math.max(this.lagMs, waitedMs);
        [this.#unseen, this.#unseenRows] = [false, []];
        return true;
      }
      const calls = this.#calls;
      await act?.();
      if (this.#calls > calls) since = performance.now();
      else if (waitedMs > patienceMs) return false;
      else await sleep(Math.min(20 * (reads + 1), patienceMs / 20));
    }
  }

  #step(dimension: number, operation: Operation, stored: Stored): Step {
    const change = this.#setup.changes.find((one) => one.dimension.id === dimension);
    if (!change) throw failure("bad-reply", `The group has a row on a dimension that is not listed (id ${dimension})`);
    const before = stored.mapping && { scope: stored.mapping.scope, edit: stored.mapping.edit, values: [] };
    return { ...operation, wave: 2, change: { ...change, before, stored } };
  }

  async #journaled(write: () => Promise<void>): Promise<void> {
    try {
      await write();
    } catch (error) {
      if (!this.#cleaning) throw error;
    }
  }
}

export function deletions({ rows }: Stored): Operation[] {
  return rows.map(({ id, value }) => ({ op: "delete-value", value, row: id }));
}

/** Values first: without their mapping they may lie dormant. */
function removalsOf(rows: GroupRows): Removal[] {
  return [...rows].flatMap(([dimension, stored]) => {
    const operations: Operation[] = stored.mapping ? [...deletions(stored), { op: "delete" }] : deletions(stored);
    return operations.map((operation) => ({ dimension, operation, stored }));
  });
}

function removalOf(dimension: number, creation: Operation, id: number): Removal {
  if (creation.op === "add-value") {
    return { dimension, operation: { op: "delete-value", value: creation.value, row: id }, stored: NOTHING_STORED };
  }
  const mapping = { id, scope: "specific", edit: false } as const;
  return { dimension, operation: { op: "delete" }, stored: { mapping, rows: [] } };
}
