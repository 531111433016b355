// What differs between two snapshots of one portal. The history branch stores this beside each snapshot, so that a
// year of history can be read without opening a year of whole snapshots.

import { isRecord, jsonIn } from "../model/collections.js";
import { newerVersion } from "../model/diagnostic.js";
import type { SnapshotChanges, SnapshotRecord } from "../model/log.js";
import type { SchemaCheck } from "../model/schema-check.js";
import { parseSnapshot } from "./parse-snapshot.js";
import * as schema from "./schema.generated.js";
import { digestOf } from "./snapshot-text.js";

const KINDS = ["snapshot", "dimension", "value", "group", "user", "member", "rows"] as const;
const CHECKS = new Map<unknown, SchemaCheck>(Object.entries(schema));
const WANTED_LINE = new RegExp(`^\\{"record":"(?:${KINDS.join("|")})",.*`, "gm");

/** These fields end their records. They hold line numbers, so one edit of a manifest would change thousands of them. */
const FROM_MANIFESTS = /,"(?:grants|declared)":\[.*/g;

export interface StoredChanges extends SnapshotChanges {
  version: 1;
  /** Git's ids of the two snapshot files. */
  from: string;
  to: string;
}

/** The lines of a snapshot that history is told from. It throws if the text is cut, damaged or newer. */
export function historyLines(file: string, text: string): Set<string> {
  const whole = text.replaceAll("\r\n", "\n").trimEnd();
  const body = whole.slice(0, whole.lastIndexOf("\n") + 1);
  const isSound = body.startsWith('{"record":"snapshot","version":1,') && whole.endsWith(`"${digestOf(body)}"}`);
  // The full parser is slow, so it is only asked to say what is wrong.
  if (!isSound) parseSnapshot(file, text);
  return new Set(body.replace(FROM_MANIFESTS, "}").match(WANTED_LINE));
}

export function changesBetween(before: ReadonlySet<string>, after: ReadonlySet<string>): SnapshotChanges {
  const onlyIn = (lines: ReadonlySet<string>, others: ReadonlySet<string>): SnapshotRecord[] =>
    [...lines]
      .filter((line) => !others.has(line))
      .map(jsonIn)
      .filter(isSnapshotRecord);
  return { removed: onlyIn(before, after), added: onlyIn(after, before) };
}

/** Null if the file is damaged. The two snapshots are then compared again. */
export function parseStoredChanges(file: string, text: string): StoredChanges | null {
  const data = jsonIn(text);
  if (!isRecord(data)) return null;
  if (Number(data.version) > 1) throw newerVersion(file, "list of changes", Number(data.version));
  const { from, to, removed, added } = data;
  const areRecords = (list: unknown): list is SnapshotRecord[] => Array.isArray(list) && list.every(isSnapshotRecord);
  const isSound = typeof from === "string" && typeof to === "string" && areRecords(removed) && areRecords(added);
  return isSound ? { version: 1, from, to, removed, added } : null;
}

function isSnapshotRecord(data: unknown): data is SnapshotRecord {
  return isRecord(data) && CHECKS.get(data.record)?.(data) === true;
}
