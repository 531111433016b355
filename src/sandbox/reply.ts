import { isRecord } from "./fields.js";

export interface Reply {
  status: number;
  body?: unknown;
  headers?: Record<string, string>;
}

export interface Rendered {
  status: number;
  headers: Record<string, string>;
  bytes: Buffer;
}

/** Thrown by an endpoint to answer with an error status. */
export class Refusal extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export function failure(status: number, message: string): Reply {
  return { status, body: { status: "ERROR", message } };
}

export function tooManyRequests(retryAfter = "1"): Reply {
  return { ...failure(429, "Too many requests"), headers: { "retry-after": retryAfter } };
}

export function render({ status, body, headers }: Reply, asJson: boolean): Rendered {
  if (body === undefined) return { status, headers: { ...headers }, bytes: Buffer.alloc(0) };
  const text = asJson ? JSON.stringify(body) : `<?xml version="1.0" encoding="UTF-8"?>${element("response", body)}`;
  const type = `application/${asJson ? "json" : "xml"}; charset=utf-8`;
  return { status, headers: { "content-type": type, ...headers }, bytes: Buffer.from(text) };
}

function element(name: string, value: unknown): string {
  return value === undefined ? "" : `<${name}>${content(value)}</${name}>`;
}

function content(value: unknown): string {
  if (Array.isArray(value)) return value.map((item) => element("item", item)).join("");
  if (!isRecord(value)) return String(value ?? "").replace(/[<>&]/g, (mark) => `&#${mark.charCodeAt(0)};`);
  return Object.entries(value)
    .map(([name, child]) => element(name, child))
    .join("");
}
