import { readText } from "../files/read-text.js";
import { failure } from "../model/diagnostic.js";
import { safeJson } from "../render/json.js";
import type { CompareOptions } from "../workflows/options.js";
import type { PortalFlags } from "./flags.js";

type Connection = CompareOptions["connection"];

/** From flags and variables alone: a URL from a file that a pull request can edit would let it send the token away. */
export async function connectionFrom(flags: PortalFlags): Promise<Connection> {
  return {
    url: flags.url ?? process.env.DIMSYNC_URL ?? "",
    token: await secret("DIMSYNC_TOKEN"),
    appId: await secret("DIMSYNC_APP_ID"),
    appKey: await secret("DIMSYNC_APP_KEY"),
    user: await secret("DIMSYNC_USER"),
    headers: await secret("DIMSYNC_HEADERS"),
    clientCert: await fileIn("DIMSYNC_CLIENT_CERT_FILE"),
    clientKey: await fileIn("DIMSYNC_CLIENT_KEY_FILE"),
    allowHttp: flags.allowHttp,
    timeoutMs: flags.timeout && flags.timeout * 1000,
    logger: flags.logLevel === undefined ? undefined : await logger(flags.logLevel),
  };
}

/** An empty variable counts as unset, because that is how CI passes a secret that does not exist. */
async function secret(name: string): Promise<string | undefined> {
  const [value, file] = [process.env[name], process.env[`${name}_FILE`]];
  if (!file) return value;
  if (value) throw failure("bad-connection", `Both ${name} and ${name}_FILE are set`, "Unset one of them.");
  return fileIn(`${name}_FILE`);
}

async function fileIn(variable: string): Promise<string | undefined> {
  const file = process.env[variable];
  if (!file) return undefined;
  // The path is not shown: it may be the secret itself, in the wrong variable.
  const text = await readText(file, `The file in ${variable}`);
  if (text.trim() !== "") return text;
  throw failure("bad-connection", `The file in ${variable} is empty`, "Put the secret in it.");
}

async function logger(level: string): Promise<Connection["logger"]> {
  const { pino } = await import("pino");
  const log: Connection["logger"] = pino(
    { level, base: null },
    { write: (line) => process.stderr.write(safeJson(line)) },
  );
  return log;
}
