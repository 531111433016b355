import { entryOf, groupBy } from "../model/collections.js";
import { newerVersion } from "../model/diagnostic.js";
import type { Place, Source } from "../model/place.js";
import { Problems } from "../model/problems.js";
import { decode } from "./decode.js";
import {
  keyOf,
  type Lock,
  type LockedName,
  type LockLine,
  type Spelling,
  type Subject,
  withRemembered,
} from "./lock.js";

const TEXT = String.raw`"(?:[^"\\]|\\.)*"`;
const ID = String.raw`\d{1,15}`;
const NAME = new RegExp(
  `^(?:(dimension|group|user)|value in (${ID}))(?: (${TEXT}))?(?: key (${TEXT}))?(?: email (${TEXT}))?(?: id (${ID}))? = (${ID})$`,
);
const PATTERN = new RegExp(`^pattern in (${ID}) (?:match (${TEXT})|under (${ID}))$`);
/** Far above any name, and short enough for a regular expression. */
const LONGEST_LINE = 100_000;

const AFRESH = 'Or delete it and run "dimsync tidy", which then takes every name to mean whoever has it today.';
const RESTORE = `Restore the lock from Git, and run "dimsync tidy" to rebuild it. ${AFRESH}`;
const MERGE = 'Run "dimsync tidy". It reads both sides, and asks about the names on which they differ.';
const MARKER = /^(?:<{7}|={7}|>{7}|\|{7})/m;
/** Our side, the common ancestor if Git shows it, and their side. */
const CONFLICT = /^<{7}.*\n([\s\S]*?)(?:^\|{7}.*\n[\s\S]*?)?^={7}\n([\s\S]*?)^>{7}.*\n?/gm;

/** Null if it is damaged, which is then reported. A lock is never used in part. */
export function parseLock(file: string, bytes: Uint8Array, problems: Problems): Lock | null {
  const source = decode(file, bytes, problems);
  return source && readLines(source, problems, addLine);
}

/**
 * A lock with the lines of both sides of a merge, whether or not the markers are still there. `choose` settles a name
 * that has several ids. Null if the lock is damaged in another way.
 */
export function parseMergedLock(
  file: string,
  bytes: Uint8Array,
  choose: (lines: LockedName[]) => LockedName | undefined,
): Lock | null {
  const text = decode(file, bytes, new Problems())?.text ?? "";
  // Each side is read on its own, since a conflict may hold the heading of a portal.
  const sides = [text.replace(CONFLICT, "$1"), text.replace(CONFLICT, "$2")].map((side) =>
    readLines({ file, text: side }, new Problems(), (section, line) =>
      Boolean(section.set(String(section.size), line)),
    ),
  );
  if (!sides[0] || !sides[1]) return null;
  const settled = (lines: LockLine[]): LockLine[] => {
    const names = lines.filter((line) => line.subject !== "pattern");
    return new Set(names.map(({ id }) => id)).size > 1 ? [choose(names) ?? []].flat() : lines.slice(0, 1);
  };
  const both = withRemembered(sides[0], sides[1]);
  return new Map(Array.from(both, ([portal, lines]) => [portal, [...groupBy(lines, keyOf).values()].flatMap(settled)]));
}

function readLines(source: Source, problems: Problems, add: typeof addLine): Lock | null {
  const { file } = source;
  const damaged = (at: Place | string, message: string, hint = RESTORE): null => {
    problems.error("bad-lock", at, message, hint);
    return null;
  };
  const marker = MARKER.exec(source.text)?.index;
  if (marker !== undefined) {
    return damaged({ source, start: marker, end: marker + 7 }, "The lock holds a merge conflict", MERGE);
  }

  const [first, ...rest] = linesOf(source);
  const version = Number(/^version:? (\d{1,9})$/.exec(first?.text ?? "")?.[1]);
  if (version > 1) {
    const { message, diagnostics } = newerVersion(file, "lock", version);
    problems.error("newer-version", null, message, diagnostics[0]?.hint ?? "");
    return null;
  }
  if (version !== 1) return damaged(first ?? file, 'The lock is damaged: it does not start with "version 1"');

  const portals = new Map<string, Map<string, LockLine>>();
  let section: Map<string, LockLine> | undefined;
  for (const place of rest) {
    const portal = /^portal (\S+)$/.exec(place.text)?.[1];
    if (portal) {
      section = entryOf(portals, portal, () => new Map());
      continue;
    }
    const line = place.text.length > LONGEST_LINE ? null : parseLine(place.text);
    if (!line) return damaged(place, "The lock is damaged: this line cannot be read");
    if (!section) return damaged(place, "The lock is damaged: this line stands under no portal");
    if (!add(section, line)) return damaged(place, "The lock gives this name two ids", MERGE);
  }
  // A file that is cut off within an id would otherwise pass for whole.
  const last = rest.at(-1);
  if (last && !source.text.includes("\n", last.end))
    return damaged(last, "The lock is damaged: its last line is cut off");
  return new Map([...portals].map(([portal, lines]) => [portal, [...lines.values()]]));
}

/** False if the section has another id for that name. */
export function addLine(section: Map<string, LockLine>, line: LockLine): boolean {
  const known = entryOf(section, keyOf(line), () => line);
  return known.subject === "pattern" || line.subject === "pattern" || known.id === line.id;
}

function* linesOf(source: Source): Generator<Place & { text: string }> {
  for (const { 0: line, index } of source.text.matchAll(/^[ \t]*[^\s#].*/gm)) {
    yield { source, start: index, end: index + line.length, text: line.trim() };
  }
}

function parseLine(text: string): LockLine | null {
  try {
    const [, dimension, match, under] = PATTERN.exec(text) ?? [];
    if (!dimension) return parseName(text);
    return { subject: "pattern", dimension: Number(dimension), pattern: match ? JSON.parse(match) : Number(under) };
  } catch {
    // An escape that JSON does not have.
    return null;
  }
}

function parseName(text: string): LockLine | null {
  const [, subject = "value", dimension, name, key, email, id, locked] = NAME.exec(text) ?? [];
  if (!(name || key || email || id) || (id && Number(id) !== Number(locked))) return null;
  const spelling: Spelling = {};
  if (name) spelling.name = JSON.parse(name);
  if (key) spelling.key = JSON.parse(key);
  if (email) spelling.email = JSON.parse(email);
  if (id) spelling.id = Number(id);
  return { subject: subject as Subject, dimension: dimension ? Number(dimension) : null, spelling, id: Number(locked) };
}
