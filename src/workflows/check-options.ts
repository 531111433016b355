/** The library's callers may have no compiler, and an `apply` that ignored `dryRun: true` would write. */
import { isRecord } from "../model/collections.js";
import { failure } from "../model/diagnostic.js";
import { didYouMean } from "../model/nearest.js";
import { quoted } from "../model/words.js";

export interface Kind {
  words: string;
  fits(value: unknown): boolean;
}

const isText = (value: unknown): boolean => typeof value === "string";
const isTexts = (value: unknown): value is string[] => Array.isArray(value) && [...value].every(isText);
const hasMethods = (value: unknown, names: string[]): boolean =>
  isRecord(value) && names.every((name) => typeof value[name] === "function");

const TEXT: Kind = { words: "a string", fits: isText };
const TEXTS: Kind = { words: "an array of strings", fits: isTexts };
/** A filter that came out empty must not widen a run to everything. */
const NAMES: Kind = { words: "an array of one or more strings", fits: (value) => isTexts(value) && value.length > 0 };
const FLAG: Kind = { words: "true or false", fits: (value) => typeof value === "boolean" };
const AMOUNT: Kind = { words: "a number, 0 or more", fits: (value) => typeof value === "number" && value >= 0 };
const CALLBACK: Kind = { words: "a function", fits: (value) => typeof value === "function" };
const OBJECT: Kind = { words: "an object", fits: isRecord };

/**
 * For the options that only some functions take, which they pass to the checks as `own`. `dryRun` and `users` are
 * among them, so that a function that would ignore them refuses them.
 */
export const KINDS = { TEXT, TEXTS, NAMES, FLAG, AMOUNT, OBJECT };

/** One table for the options that functions share, so that one object of options can serve several. */
const OPTIONS: Record<string, Kind> = {
  signal: { words: "an AbortSignal", fits: (value) => hasMethods(value, ["addEventListener", "removeEventListener"]) },
  onProgress: CALLBACK,
  connection: OBJECT,
  paths: TEXTS,
  dimensions: NAMES,
  skipMissing: FLAG,
  keepGoing: FLAG,
  noRegrant: FLAG,
  judgedByState: FLAG,
  pullRequestOf: CALLBACK,
  maxRevoke: { words: 'a string such as "10" or "50%"', fits: isText },
  plan: OBJECT,
  confirm: CALLBACK,
  concurrency: AMOUNT,
  journal: TEXT,
  commit: TEXT,
  actor: TEXT,
  pullRequest: OBJECT,
  out: TEXT,
  force: FLAG,
  port: AMOUNT,
  dataFile: TEXT,
  switches: TEXTS,
  faults: TEXTS,
  latencyMs: AMOUNT,
  snapshot: OBJECT,
  expiredOnly: FLAG,
  alsoJudgedBy: TEXTS,
  disabled: FLAG,
  repeats: FLAG,
  accept: TEXTS,
  reason: TEXT,
  expires: TEXT,
  tables: FLAG,
  before: TEXT,
  after: TEXT,
  tryWrites: TEXT,
};

const CONNECTION: Record<string, Kind> = {
  url: TEXT,
  token: TEXT,
  appId: TEXT,
  appKey: TEXT,
  user: TEXT,
  headers: {
    words: "a string of lines, or an object of strings",
    fits: (value) => isText(value) || (isRecord(value) && isTexts(Object.values(value))),
  },
  clientCert: TEXT,
  clientKey: TEXT,
  allowHttp: FLAG,
  timeoutMs: AMOUNT,
  retryDelayMs: AMOUNT,
  logger: { words: "an object with debug, info and warn", fits: (log) => hasMethods(log, ["debug", "info", "warn"]) },
};

export function checkOptions(options: unknown, own: Record<string, Kind> = {}): void {
  if (!isRecord(options)) throw failure("usage", "The options must be an object");
  const kinds = { ...OPTIONS, ...own };
  const known = Object.keys(kinds);
  const stray = Object.keys(options).find((name) => options[name] !== undefined && !known.includes(name));
  if (stray === undefined) checkKinds(options, kinds, "");
  else throw failure("usage", `There is no option ${quoted(stray)}`, hintFor(stray, known));
}

/** For a function that takes a saved snapshot in place of a connection. */
export function checkSourceOptions(options: unknown, own: Record<string, Kind> = {}): void {
  if (isRecord(options) && options.snapshot) checkOptions(options, own);
  else checkPortalOptions(options, own);
}

export function checkPortalOptions(options: unknown, own: Record<string, Kind> = {}): void {
  checkOptions(options, own);
  const { connection, snapshot } = options as { connection?: unknown; snapshot?: unknown };
  if (snapshot !== undefined) throw failure("usage", "This needs the portal itself, so it takes no snapshot");
  if (!isRecord(connection) || connection.url === undefined) {
    throw failure("usage", "The option connection.url is missing", "Pass { connection: { url, token } }.");
  }
  checkKinds(connection, CONNECTION, "connection.");
}

function hintFor(stray: string, known: string[]): string | undefined {
  if (Object.hasOwn(CONNECTION, stray)) return "It belongs inside connection.";
  return didYouMean(stray, known) ?? undefined;
}

/** No message shows a value, which may be a secret. */
function checkKinds(given: Record<string, unknown>, kinds: Record<string, Kind>, prefix: string): void {
  for (const [name, { words, fits }] of Object.entries(kinds)) {
    if (given[name] === undefined || fits(given[name])) continue;
    throw failure("usage", `The option ${prefix}${name} must be ${words}`);
  }
}
