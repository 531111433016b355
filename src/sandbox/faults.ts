import { isDeepStrictEqual } from "node:util";
import { COUNT, type Fields, FLAG, findProblem, isRecord, oneOf, optional, parseSetting, TEXT } from "./fields.js";
import type { Incoming } from "./incoming.js";

const FAULT_KINDS = [
  "drop",
  "hang",
  "status",
  "rate-limit",
  "deadlock",
  "html",
  "result-code",
  "wrong-shape",
  "short-list",
  "empty-list",
  "half-list",
  "missing-row",
  "malformed-row",
  "cut-body",
  "redirect",
  "echo-secret",
  "expire-token",
  "ignore",
  "delay",
] as const;

export interface Fault {
  kind: (typeof FAULT_KINDS)[number];
  /** An HTTP method, or "WRITE" for POST, PUT and DELETE on the four mapping endpoints. */
  method?: string;
  /** A substring of the path and query. A `$` at its end means that nothing may follow, as in `/api/user$`. */
  path?: string;
  /** Fields that the request body must have. */
  body?: Record<string, unknown>;
  /** How many matching requests pass first. */
  skip?: number;
  /** How many requests it hits: 1 unless given, and 0 for ever. */
  times?: number;
  /** The write takes effect before the fault shows. */
  landed?: boolean;
  status?: number;
  message?: string;
  retryAfter?: string;
  delayMs?: number;
  /** Where a malformed row lies. */
  dimension?: number;
  /** The id of the row that `missing-row` leaves out. The default is the last row. */
  id?: number;
}

const FIELDS: Fields = {
  kind: oneOf(FAULT_KINDS),
  method: optional(oneOf(["GET", "POST", "PUT", "DELETE", "WRITE"])),
  path: optional(TEXT),
  body: optional({ expected: 'a JSON object, such as {"group":60}', accepts: isRecord }),
  skip: optional(COUNT),
  times: optional(COUNT),
  landed: optional(FLAG),
  status: optional({
    expected: "a number from 200 to 599",
    accepts: (value) => COUNT.accepts(value) && Number(value) >= 200 && Number(value) <= 599,
  }),
  message: optional(TEXT),
  retryAfter: optional(TEXT),
  delayMs: optional(COUNT),
  dimension: optional(COUNT),
  id: optional(COUNT),
};

const MAPPING_ENDPOINT = /^\/api\/(group|user)_dimension(_value)?([/?]|$)/;

/** Reads `kind[,field=value…]`, as `--fault` takes it. */
export function parseFault(text: string): Fault {
  // Only a comma before `name=` separates, so that a message, a date or a JSON body may hold commas.
  const [kind, ...settings] = text.split(/,(?=\w+=)/);
  return checkFault({ kind, ...Object.fromEntries(settings.map((setting) => parseSetting(setting, FIELDS))) });
}

function checkFault(fault: object): Fault {
  const problem = findProblem(fault, FIELDS);
  if (problem) throw new Error(`Bad fault: ${problem}`);
  return fault as Fault;
}

/** The faults still to come. A request meets them in the order they were added, and the first one due takes it. */
export class FaultQueue {
  #waiting: { fault: Fault; skip: number; left: number }[] = [];

  add(fault: Fault): void {
    const { skip = 0, times = 1 } = checkFault(fault);
    this.#waiting.push({ fault: { ...fault }, skip, left: times || Number.POSITIVE_INFINITY });
  }

  clear(): void {
    this.#waiting = [];
  }

  take(request: Incoming): Fault | undefined {
    for (const entry of this.#waiting) {
      if (entry.left === 0 || !matches(entry.fault, request) || entry.skip-- > 0) continue;
      entry.left--;
      return entry.fault;
    }
    return undefined;
  }
}

function matches({ method, path = "", body = {} }: Fault, request: Incoming): boolean {
  const isWrite = ["POST", "PUT", "DELETE"].includes(request.method) && MAPPING_ENDPOINT.test(request.path);
  const sent = isRecord(request.body) ? request.body : {};
  return (
    (method === undefined || method === request.method || (method === "WRITE" && isWrite)) &&
    (path.endsWith("$") ? request.path.endsWith(path.slice(0, -1)) : request.path.includes(path)) &&
    Object.entries(body).every(([name, value]) => isDeepStrictEqual(sent[name], value))
  );
}
