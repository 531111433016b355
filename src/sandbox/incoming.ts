import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import { Refusal } from "./reply.js";

const MAX_BODY_BYTES = 1024 * 1024;

/** A request that has been read to its end. */
export interface Incoming {
  method: string;
  /** With its query. */
  path: string;
  headers: IncomingHttpHeaders;
  wantsJson: boolean;
  body: unknown;
  /** Set when the body cannot be used. */
  refusal?: Refusal;
}

export async function readIncoming(message: IncomingMessage): Promise<Incoming> {
  const { method = "GET", url: path = "/", headers } = message;
  const wantsJson = /application\/json/i.test(headers.accept ?? "");
  return { method, path, headers, wantsJson, ...parseBody(await readBody(message)) };
}

/** An oversized body is drained and not kept: a client that is still sending would miss an early reply. */
function readBody(message: IncomingMessage): Promise<string | undefined> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    message.on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size <= MAX_BODY_BYTES) chunks.push(chunk);
    });
    message.on("end", () => resolve(size <= MAX_BODY_BYTES ? Buffer.concat(chunks).toString() : undefined));
    message.on("error", reject);
  });
}

function parseBody(text: string | undefined): Pick<Incoming, "body" | "refusal"> {
  if (text === undefined) return { body: undefined, refusal: new Refusal(413, "The request body is over 1 MiB") };
  try {
    return { body: text === "" ? undefined : JSON.parse(text) };
  } catch {
    return { body: text, refusal: new Refusal(400, "The request body is not valid JSON") };
  }
}
