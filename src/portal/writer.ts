import { isRecord } from "../model/collections.js";
import { DimsyncError } from "../model/diagnostic.js";
import { type Stored, storedFor } from "../model/live-state.js";
import type { Call, Change } from "../model/plan.js";
import { type FailedRequest, failedRequestOf, type ReplyCheck, type Success } from "./check-reply.js";
import type { Client } from "./client.js";
import { accessPath } from "./wire-access.js";
import { asFlag, asId, type WireRow } from "./wire-list.js";
import { asScope, holderReads, LiveBuilder } from "./wire-rows.js";

const ODD_REPLY: FailedRequest = {
  kind: "broken",
  status: 200,
  code: "bad-reply",
  detail: "200: a reply that confirms nothing",
  hint: "Run dimsync doctor, then run again.",
};

/** The means to write, and to see what a write did. Each method tries once: what to repeat is the caller's choice. */
export class PortalWriter {
  readonly #client: Client;

  constructor(client: Client) {
    this.#client = client;
  }

  /** Null where the portal confirms the write. A failed one may still have landed. */
  async send(call: Call): Promise<FailedRequest | null> {
    const check = await this.#client.once(call);
    if (check.kind !== "success") return check;
    return confirms(check.data, call) ? null : ODD_REPLY;
  }

  /** The portal's answer to a write, as it came. */
  attempt(call: Call): Promise<ReplyCheck> {
    return this.#client.once(call);
  }

  /** One holder's rows on one dimension. */
  async stored(target: Pick<Change, "dimension" | "holder">): Promise<Stored | FailedRequest> {
    const builder = new LiveBuilder();
    for (const { list, path } of holderReads(target.holder, target.dimension.id)) {
      const check = await this.#client.once({ method: "GET", path });
      if (check.kind !== "success") return check;
      try {
        builder.add(list, check, path);
      } catch (error) {
        if (error instanceof DimsyncError) return failedRequestOf(error);
        throw error;
      }
    }
    return storedFor(builder.live, target);
  }

  /** Whether the account may read a dimension's access. If not, the portal may hide its rows and say nothing. */
  async mayRead(dimension: number): Promise<boolean> {
    return (await this.#client.once({ method: "GET", path: accessPath(dimension) })).kind === "success";
  }

  backOff(attempt: number): Promise<boolean> {
    return this.#client.backOff(attempt);
  }

  get halted(): boolean {
    return this.#client.halted;
  }

  /** Ends all waiting. Calls in flight run to their end. */
  halt(): void {
    this.#client.halt();
  }
}

/** The id of the row that a POST made, where the reply gives it. */
export function createdId({ data }: Success, call: Call): number | undefined {
  const row = isRecord(data) ? data[envelopeOf(call)] : undefined;
  return isRecord(row) && agrees(row, call.body ?? {}) ? asId(row.id) : undefined;
}

function envelopeOf({ path }: Call): string {
  return path.split("/")[2] ?? "";
}

/** The bodies of most writes are unknown. One that is not among the likely ones is checked by a read. */
function confirms(data: unknown, call: Call): boolean {
  if (data === undefined) return true;
  if (Array.isArray(data)) return data.length === 0;
  if (!isRecord(data)) return false;
  const row = data[envelopeOf(call)];
  if (row !== undefined) return isRecord(row) && agrees(row, call.body ?? {});
  const saysSo = "resultCode" in data || data.success === true || /^(?:ok|success)$/i.test(String(data.status));
  return saysSo || Object.keys(data).length === 0;
}

function agrees(row: WireRow, sent: WireRow): boolean {
  return Object.entries(sent).every(([field, value]) => {
    const read = field === "edit_access" ? asFlag : field === "scope_of_access" ? asScope : asId;
    return row[field] === undefined || read(row[field]) === read(value);
  });
}
