import { once, setMaxListeners } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { setTimeout } from "node:timers/promises";
import type { Api } from "./api.js";
import { faultOutcome, type Outcome } from "./fault-outcome.js";
import type { FaultQueue } from "./faults.js";
import { isRecord } from "./fields.js";
import { type Incoming, readIncoming } from "./incoming.js";
import { failure, render } from "./reply.js";

const HOST = "127.0.0.1";
const RACE_MS = 20;

export interface RecordedRequest {
  method: string;
  /** With its query. */
  path: string;
  body: unknown;
  /** 0 unless a whole reply was sent. */
  status: number;
}

interface Options {
  api: Api;
  faults: FaultQueue;
  latencyMs: number;
  record(request: RecordedRequest): void;
}

/** Puts the API on a loopback port, with latency and faults between the two. */
export class HttpServer {
  readonly #options: Options;
  readonly #closing = new AbortController();
  readonly #server = createServer({ keepAliveTimeout: 60_000 }, (message, response) => {
    this.#handle(message, response).catch(() => response.destroy());
  });
  readonly #racing = new Set<string>();
  #firstError: unknown;

  constructor(options: Options) {
    this.#options = options;
    setMaxListeners(0, this.#closing.signal);
  }

  /** Returns the URL. */
  async listen(port: number): Promise<string> {
    try {
      await once(this.#server.listen(port, HOST), "listening");
    } catch (cause) {
      const isTaken = (cause as NodeJS.ErrnoException).code === "EADDRINUSE";
      throw isTaken ? new Error(`Port ${port} is in use; choose another, or 0 for any free port`, { cause }) : cause;
    }
    return `http://${HOST}:${(this.#server.address() as AddressInfo).port}`;
  }

  /** Rejects with the first unexpected error, such as a listener's, since a client may retry a 500 and hide it. */
  async close(): Promise<void> {
    this.#closing.abort();
    const closed = new Promise((resolve) => this.#server.close(resolve));
    this.#server.closeAllConnections();
    await closed;
    if (this.#firstError !== undefined) throw this.#firstError;
  }

  async #handle(message: IncomingMessage, response: ServerResponse): Promise<void> {
    const request = await readIncoming(message);
    const entry = { method: request.method, path: request.path, body: request.body, status: 0 };
    this.#options.record(entry);
    const outcome = await this.#decide(request);
    if (typeof outcome === "object" && "status" in outcome) entry.status = outcome.status;
    deliver(outcome, response);
  }

  async #decide(request: Incoming): Promise<Outcome> {
    const { api, faults, latencyMs } = this.#options;
    const { signal } = this.#closing;
    const wait = (ms: number): Promise<void> => setTimeout(ms, undefined, { signal });
    const fault = faults.take(request);
    try {
      if (latencyMs > 0) await wait(latencyMs);
      signal.throwIfAborted();
      if (fault) return await faultOutcome(fault, request, api, wait);
      return api.switches.parallelWrites === "lost" ? await this.#race(request, wait) : api.serve(request);
    } catch (error) {
      if (signal.aborted) return "drop";
      this.#firstError ??= error;
      return render(failure(500, `The sandbox itself failed: ${String(error)}`), request.wantsJson);
    }
  }

  /** Of the value POSTs that overlap for one holder and dimension, only the first is stored. */
  async #race(request: Incoming, wait: (ms: number) => Promise<void>): Promise<Outcome> {
    const { api } = this.#options;
    const { method, path, body } = request;
    if (method !== "POST" || !path.endsWith("_dimension_value") || !isRecord(body)) return api.serve(request);
    const key = [body.group, body.user, body.dimension].join();
    if (this.#racing.has(key)) return api.pretend(request);
    this.#racing.add(key);
    await wait(RACE_MS).finally(() => this.#racing.delete(key));
    return api.serve(request);
  }
}

function deliver(outcome: Outcome, response: ServerResponse): void {
  if (outcome === "hang") return;
  if (outcome === "drop") {
    response.destroy();
  } else if ("cut" in outcome) {
    const { status, headers, bytes } = outcome.cut;
    // Promising at least one byte makes even an empty reply incomplete.
    response.writeHead(status, { ...headers, "content-length": Math.max(bytes.length, 1) });
    response.write(bytes.subarray(0, bytes.length >> 1), () => response.destroy());
  } else {
    response.writeHead(outcome.status, { ...outcome.headers, "content-length": outcome.bytes.length });
    response.end(outcome.bytes);
  }
}
