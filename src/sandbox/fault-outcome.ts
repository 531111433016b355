import type { Api } from "./api.js";
import type { Fault } from "./faults.js";
import { isRecord } from "./fields.js";
import type { Incoming } from "./incoming.js";
import { failure, type Rendered, type Reply, render, tooManyRequests } from "./reply.js";
import { EXPIRED_MESSAGE } from "./sign-in.js";

/** A whole reply, half of one, a closed connection, or silence. */
export type Outcome = Rendered | { cut: Rendered } | "drop" | "hang";

const DEADLOCK_MESSAGE = "Deadlock found when trying to get lock; try restarting transaction";
const MALFORMED_ID = 999_999_999;
/** By a field that tells the kind of row. */
const BROKEN_FIELDS = {
  scope_of_access: { scope_of_access: "Something New" },
  dimension_value: { dimension_value: null },
  id: { name: undefined, username: undefined },
};
const MAINTENANCE_PAGE = "<!DOCTYPE html><html><title>Maintenance</title><body>We will be back soon.</body></html>";

export async function faultOutcome(
  fault: Fault,
  request: Incoming,
  api: Api,
  wait: (ms: number) => Promise<void>,
): Promise<Outcome> {
  const landed = fault.landed && fault.kind !== "ignore" ? api.serve(request) : undefined;
  const usual = (): Rendered => landed ?? api.pretend(request);
  const send = (reply: Reply): Rendered => render(reply, request.wantsJson);
  switch (fault.kind) {
    case "drop":
    case "hang":
      return fault.kind;
    case "delay":
      await wait(fault.delayMs ?? 1000);
      return landed ?? api.serve(request);
    case "ignore":
      return usual();
    case "cut-body":
      return { cut: usual() };
    case "short-list":
      return request.wantsJson ? send({ status: 200, body: shorten(usual()) }) : usual();
    case "empty-list":
    case "half-list":
    case "missing-row":
      return request.wantsJson ? send(silentlyShort(usual(), fault)) : usual();
    case "malformed-row":
      return request.wantsJson ? send({ status: 200, body: withMalformedRow(usual(), fault) }) : usual();
    case "html":
      return {
        status: fault.status ?? 200,
        headers: { "content-type": "text/html" },
        bytes: Buffer.from(MAINTENANCE_PAGE),
      };
    case "expire-token":
      api.signIn.expireTokens();
      return send(failure(api.switches.expiredStatus, EXPIRED_MESSAGE));
    case "status":
      return send(statusReply(fault));
    case "rate-limit":
      return send(tooManyRequests(fault.retryAfter));
    case "deadlock":
      return send(failure(fault.status ?? 500, DEADLOCK_MESSAGE));
    case "result-code":
      return send({ status: 200, body: { resultCode: 500, message: fault.message ?? "The operation failed" } });
    case "wrong-shape":
      return send({ status: 200, body: { unexpected: { shape: true } } });
    case "redirect":
      return { ...send({ status: fault.status ?? 302 }), headers: { location: "/login" } };
    case "echo-secret":
      return send(failure(fault.status ?? 400, `Rejected the credentials ${credentials(request).join(" ")}`));
  }
}

function statusReply({ status = 500, message = "Injected fault", retryAfter }: Fault): Reply {
  return { ...failure(status, message), headers: retryAfter === undefined ? {} : { "retry-after": retryAfter } };
}

/** Leaves out the last row, and announces at least one row more than is left. */
function shorten(reply: Rendered): object {
  const { envelope, rows, amount } = listIn(reply);
  return { [envelope]: rows.slice(0, -1), amount: Math.max(Number(amount ?? rows.length), 1) };
}

/** Leaves rows out of a list with no sign that it did. A reply that holds no list stays as it is. */
function silentlyShort(reply: Rendered, { kind, id }: Fault): Reply {
  const body: unknown = JSON.parse(reply.bytes.toString() || "{}");
  const cut = (rows: unknown[]): unknown[] => {
    if (kind === "empty-list") return [];
    if (kind === "half-list") return rows.slice(0, Math.floor(rows.length / 2));
    return id === undefined ? rows.slice(0, -1) : rows.filter((row) => isRecord(row) && Number(row.id) !== id);
  };
  const within = (part: unknown): unknown => {
    if (Array.isArray(part)) return cut(part);
    return isRecord(part) ? Object.fromEntries(Object.entries(part).map(([key, inner]) => [key, within(inner)])) : part;
  };
  return { status: reply.status, body: within(body) };
}

/** Adds a copy of the last row, with an id of its own and one field broken. */
function withMalformedRow(reply: Rendered, { dimension }: Fault): object {
  const { envelope, rows } = listIn(reply);
  const last = rows.at(-1);
  const row = { ...(isRecord(last) && last), id: MALFORMED_ID, ...(dimension !== undefined && { dimension }) };
  const [, broken] = Object.entries(BROKEN_FIELDS).find(([field]) => field in row) ?? [];
  return { [envelope]: [...rows, { ...row, ...broken }] };
}

function listIn({ bytes }: Rendered): { envelope: string; rows: unknown[]; amount: unknown } {
  const body: unknown = JSON.parse(bytes.toString() || "{}");
  const fields = isRecord(body) ? body : { data: body };
  const [envelope, rows] = Object.entries(fields).find(isList) ?? ["data", []];
  return { envelope, rows, amount: fields.amount };
}

function isList(field: [string, unknown]): field is [string, unknown[]] {
  return Array.isArray(field[1]);
}

function credentials({ headers, body }: Incoming): unknown[] {
  const { application_id: id, application_key: key } = isRecord(body) ? body : {};
  return [headers.authorization, headers.token, id, key].filter((secret) => typeof secret === "string");
}
