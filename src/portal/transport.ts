import { type Dispatcher, EnvHttpProxyAgent, Pool } from "undici";
import { failure } from "../model/diagnostic.js";
import { LIMITS, mebibytes } from "../model/limits.js";
import { isLoopback } from "./portal-url.js";

export interface Request {
  method: "GET" | "POST" | "PUT" | "DELETE";
  /** From `/api/`. */
  path: string;
  body?: object | null;
}

export interface Reply {
  status: number;
  headers: Dispatcher.ResponseData["headers"];
  text: string;
}

/** A reply that trickles in never goes idle, so the whole of it gets this many time-outs. */
const DEADLINE_FACTOR = 10;

/** Single HTTP exchanges with one portal. It follows no redirect and repeats nothing. */
export class Transport {
  readonly #url: URL;
  readonly #agent: Dispatcher;
  readonly #timeoutMs: number;

  constructor(url: string, timeoutMs: number) {
    this.#url = new URL(url);
    this.#timeoutMs = timeoutMs;
    const timeouts = { headersTimeout: timeoutMs, bodyTimeout: timeoutMs };
    this.#agent = new EnvHttpProxyAgent({
      ...timeouts,
      ...proxyFor(this.#url),
      connect: { timeout: timeoutMs },
      // The tunnel to a proxy has time-outs of its own, five minutes by default.
      ...{ clientFactory: (origin: URL, options: object) => new Pool(origin, { ...options, ...timeouts }) },
    });
  }

  async send({ method, path, body }: Request, signIn: Record<string, string>): Promise<Reply> {
    const deadline = new AbortController();
    const late = (): void => deadline.abort(new Error("The reply took too long"));
    const timer = setTimeout(late, Math.min(this.#timeoutMs * DEADLINE_FACTOR, 2 ** 31 - 1));
    try {
      const response = await this.#agent.request({
        origin: this.#url.origin,
        path: this.#url.pathname.replace(/\/$/, "") + path,
        method,
        // Without Accept, the portal may answer in XML.
        headers: { accept: "application/json", "user-agent": "dimsync", ...(body && JSON_BODY), ...signIn },
        body: body ? JSON.stringify(body) : null,
        signal: deadline.signal,
      });
      return { status: response.statusCode, headers: response.headers, text: await textOf(response, path) };
    } finally {
      clearTimeout(timer);
    }
  }

  /** Ends every request that is still open. */
  close(): Promise<void> {
    return this.#agent.destroy();
  }
}

const JSON_BODY = { "content-type": "application/json" };

async function textOf({ body, headers }: Dispatcher.ResponseData, path: string): Promise<string> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of body as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (Math.max(bytes, Number(headers["content-length"] ?? 0)) > LIMITS.replyBytes) {
      const message = `The reply to ${path} passes the limit of ${mebibytes(LIMITS.replyBytes)}`;
      throw failure("limit-exceeded", message, "Read a few dimensions at a time with --dimension.");
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, bytes).toString();
}

/** Plain http is allowed on loopback because it stays on this machine, so no proxy may carry it off. */
function proxyFor(url: URL): { httpProxy: string; httpsProxy: string } {
  const names = url.protocol === "https:" ? ["https_proxy", "HTTPS_PROXY"] : [];
  const name = [...names, "http_proxy", "HTTP_PROXY"].find((variable) => process.env[variable]?.trim());
  if (!name || (url.protocol === "http:" && isLoopback(url))) return { httpProxy: "", httpsProxy: "" };
  const given = process.env[name]?.trim() ?? "";
  const proxy = given.includes("://") ? given : `http://${given}`;
  if (isProxyUrl(proxy)) return { httpProxy: proxy, httpsProxy: "" };
  const hint = "Write it like http://proxy.example.com:3128, with any symbol in a password percent-encoded.";
  throw failure("bad-connection", `${name} is not a proxy's URL`, hint);
}

function isProxyUrl(text: string): boolean {
  try {
    const { protocol, username, password } = new URL(text);
    decodeURIComponent(username + password);
    return /^(?:https?|socks5?):$/.test(protocol);
  } catch {
    return false;
  }
}
