import { once } from "node:events";
import { type IncomingHttpHeaders, type IncomingMessage, request } from "node:http";
import { promisify } from "node:util";
import { brotliDecompress, gunzip, inflate, inflateRaw } from "node:zlib";
import { type DimsyncError, failure } from "../model/diagnostic.js";
import { LIMITS, mebibytes } from "../model/limits.js";
import { openSockets, type Settings, type Sockets, watchSilence } from "./sockets.js";

export interface Request {
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  /** From `/api/`. */
  path: string;
  body?: object | null;
}

export interface Reply {
  status: number;
  headers: IncomingHttpHeaders;
  text: string;
  /** From the start of the request. */
  tookMs: number;
}

/** A reply that trickles in never goes idle, so the whole of it gets this many time-outs. */
const DEADLINE_FACTOR = 10;

const USUAL_HEADERS = {
  // Without Accept, the portal may answer in XML.
  accept: "application/json",
  "accept-encoding": "gzip, deflate, br",
  "cache-control": "no-cache, no-store, max-age=0",
  pragma: "no-cache",
  "user-agent": "dimsync",
};

/** Single HTTP exchanges with one portal. It follows no redirect and repeats nothing. */
export class Transport {
  readonly #url: URL;
  readonly #connections: Sockets;
  readonly #timeoutMs: number;

  constructor(url: string, timeoutMs: number, identity?: Settings["identity"]) {
    this.#url = new URL(url);
    this.#timeoutMs = timeoutMs;
    this.#connections = openSockets(this.#url, { timeoutMs, identity });
  }

  async send({ method, path, body }: Request, headers: Record<string, string>): Promise<Reply> {
    const started = performance.now();
    const stop = new AbortController();
    const late = (): void => stop.abort(new Error("The reply took too long"));
    const timer = setTimeout(late, Math.min(this.#timeoutMs * DEADLINE_FACTOR, 2 ** 31 - 1));
    let endWatch = (): void => {};
    try {
      const sent = request(this.#url, {
        agent: this.#connections.agent,
        path: this.#url.pathname.replace(/\/$/, "") + path,
        method,
        headers: { ...USUAL_HEADERS, ...(body && { "content-type": "application/json" }), ...headers },
        signal: stop.signal,
      });
      sent.once("socket", (socket) => {
        endWatch = watchSilence(socket, this.#timeoutMs, (error) => stop.abort(error));
      });
      // Once the reply has begun, reading it reports the same errors.
      sent.on("error", () => {}).end(body ? JSON.stringify(body) : undefined);
      const [response] = (await once(sent, "response", { signal: stop.signal })) as [IncomingMessage];
      const bytes = await bytesOf(response, path).finally(endWatch);
      const text = (await decoded(bytes, response.headers["content-encoding"], path)).toString();
      return { status: response.statusCode ?? 0, headers: response.headers, text, tookMs: performance.now() - started };
    } catch (error) {
      throw stop.signal.reason ?? error;
    } finally {
      clearTimeout(timer);
      endWatch();
    }
  }

  /** Ends every request that is still open. */
  async close(): Promise<void> {
    this.#connections.close();
  }
}

async function bytesOf(response: IncomingMessage, path: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (Math.max(bytes, Number(response.headers["content-length"] ?? 0)) > LIMITS.replyBytes) throw tooLarge(path);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, bytes);
}

/** Codings are listed in the order in which they were applied. */
async function decoded(sent: Buffer, codings: string | string[] | undefined, path: string): Promise<Buffer> {
  let bytes = sent;
  const names = String(codings ?? "").match(/[^\s,]+/g) ?? [];
  for (const coding of names.toReversed()) {
    const decode = decoderFor(coding.toLowerCase(), bytes);
    if (!decode || bytes.length === 0) continue;
    bytes = await decode(bytes, { maxOutputLength: LIMITS.replyBytes }).catch((error: NodeJS.ErrnoException) => {
      throw error.code === "ERR_BUFFER_TOO_LARGE" ? tooLarge(path) : new Error("the compressed reply is damaged");
    });
  }
  return bytes;
}

type Decoder = (bytes: Buffer, options: { maxOutputLength: number }) => Promise<Buffer>;

function decoderFor(coding: string, [first = 0]: Buffer): Decoder | null {
  if (coding === "gzip" || coding === "x-gzip") return promisify(gunzip);
  if (coding === "br") return promisify(brotliDecompress);
  // Some servers leave out zlib's wrapper, which starts with the method 8.
  if (coding === "deflate") return promisify((first & 0x0f) === 8 ? inflate : inflateRaw);
  if (!/^(?:zstd|(?:x-)?compress)$/.test(coding)) return null;
  const hint = "Have the gateway use gzip, deflate or br, as the request asks.";
  throw failure("bad-reply", `the reply is compressed with ${coding}`, hint);
}

function tooLarge(path: string): DimsyncError {
  const message = `The reply to ${path} passes the limit of ${mebibytes(LIMITS.replyBytes)}`;
  return failure("limit-exceeded", message, "Read a few dimensions at a time with --dimension.");
}
