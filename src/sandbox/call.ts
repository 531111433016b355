import { isRecord } from "./fields.js";
import { Refusal, type Reply } from "./reply.js";
import type { Caller } from "./sign-in.js";
import type { Store } from "./store.js";
import type { Switches } from "./switches.js";

/** What an endpoint is given: a request from someone who has signed in, and the portal that it acts on. */
export interface Call {
  store: Store;
  switches: Switches;
  caller: Caller;
  query: URLSearchParams;
  body: unknown;
  /** Every change goes through here, so that listeners hear of it and a fault can withhold it. */
  commit(change: () => void): void;
}

/** Handlers by method, for `/api/NAME` and for `/api/NAME/id/ID`. */
export interface Endpoint {
  whole: Record<string, (call: Call) => Reply>;
  byId: Record<string, (call: Call, id: number) => Reply>;
}

export function queryNumber({ query }: Call, name: string): number | undefined {
  return query.has(name) ? wholeNumber(name, query.get(name)) : undefined;
}

export function bodyField({ body = {} }: Call, name: string): unknown {
  if (!isRecord(body)) throw new Refusal(400, "The request body must be a JSON object");
  return body[name];
}

export function bodyId(call: Call, name: string): number {
  return wholeNumber(name, bodyField(call, name));
}

/** Reads an optional field whose text must be one of the spellings, and returns the key of that spelling. */
export function bodyChoice<Key extends string>(
  call: Call,
  name: string,
  spellings: Record<Key, string>,
): Key | undefined {
  const text = bodyField(call, name);
  if (text === undefined) return undefined;
  for (const key in spellings) if (spellings[key] === text) return key;
  throw new Refusal(400, `${name} must be one of: ${Object.values(spellings).join(", ")}`);
}

function wholeNumber(name: string, value: unknown): number {
  if (typeof value !== "object" && /^\d+$/.test(String(value))) return Number(value);
  throw new Refusal(400, `${name} must be a whole number`);
}
