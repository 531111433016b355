/**
 * The lock: for each portal, the id that each name in the manifests had. It is sorted text with one name a line, so
 * that Git merges it. Values and patterns are filed under the id of their dimension, which a rename does not change.
 */

import { compareText } from "../model/named.js";
import { codeEscape } from "../model/words.js";
import type { Reference } from "./manifest.js";

export const LOCK_NAME = "dimsync.lock";

export type Subject = "dimension" | "group" | "user" | "value";

/** The fields of a reference, without its place. */
export type Spelling = Pick<Reference, "id" | "name" | "key" | "email">;

export interface LockedName {
  subject: Subject;
  /** Of a value. */
  dimension: number | null;
  spelling: Spelling;
  id: number;
}

/** A pattern that has matched a value. */
export interface LockedPattern {
  subject: "pattern";
  dimension: number;
  /** The text of a `match`, or the id of the value that an `under` names. */
  pattern: string | number;
}

export type LockLine = LockedName | LockedPattern;

/** The lines of each portal, by `portalKey`. */
export type Lock = ReadonlyMap<string, readonly LockLine[]>;

export const NO_LOCK: Lock = new Map();

/** The locks of a run. */
export interface Locks {
  /** What names are judged by: the lines of all the files, and `remembered` where those have none. */
  lock: Lock;
  /** The names in the applied state, and in the lock of a folder further out. */
  remembered: Lock;
  /** Each lock, or the place for one, with the PATHs that it belongs to. `bytes` is null where there is none yet. */
  files: { file: string; real: string; bytes: Uint8Array | null; paths: string[]; lock: Lock | null }[];
}

/** The lines of both. Where both have a name, `lock` wins, because a later line replaces an earlier one. */
export function withRemembered(lock: Lock, remembered: Lock): Lock {
  if (remembered.size === 0) return lock;
  const portals = new Set([...lock.keys(), ...remembered.keys()]);
  return new Map(Array.from(portals, (key) => [key, [...(remembered.get(key) ?? []), ...(lock.get(key) ?? [])]]));
}

const HEAD = [
  "# The id that each name in the manifests had, so that dimsync can tell a rename from a leaver.",
  '# Commit this file. "dimsync tidy" keeps it up to date.',
  "version 1",
];

/** A portal's address without its scheme: a move to https does not make it another portal. */
export function portalKey(url: string): string {
  return url.replace(/^https?:\/\//, "");
}

/** What a line is about. Two lines of one portal with the same key must agree. */
export function keyOf(line: LockedPattern | Omit<LockedName, "id">): string {
  const head = line.dimension === null ? line.subject : `${line.subject} in ${line.dimension}`;
  if (line.subject === "pattern") {
    return `${head} ${typeof line.pattern === "string" ? `match ${inQuotes(line.pattern)}` : `under ${line.pattern}`}`;
  }
  const { name, key, email, id } = line.spelling;
  let text = name === undefined ? head : `${head} ${inQuotes(name)}`;
  if (key !== undefined) text += ` key ${inQuotes(key)}`;
  if (email !== undefined) text += ` email ${inQuotes(email)}`;
  return id === undefined ? text : `${text} id ${id}`;
}

export function writeLock(lock: Lock): string {
  const sections = [...lock]
    .filter(([, lines]) => lines.length > 0)
    .sort(([a], [b]) => compareText(a, b))
    .flatMap(([portal, lines]) => ["", `portal ${portal}`, ...[...new Set(lines.map(textOf))].sort(compareText)]);
  return `${HEAD.concat(sections).join("\n")}\n`;
}

function textOf(line: LockLine): string {
  return line.subject === "pattern" ? keyOf(line) : `${keyOf(line)} = ${line.id}`;
}

/** ASCII that needs no escape, as nearly every name is. */
const PLAIN = /^[ !#-[\]-~]*$/;

/** A JSON string, in which nothing is invisible or ends the line. */
function inQuotes(text: string): string {
  if (PLAIN.test(text)) return `"${text}"`;
  return JSON.stringify(text).replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (char) =>
    char.split("").map(codeEscape).join(""),
  );
}
