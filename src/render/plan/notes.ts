/** What plans and drift reports say beside their changes, in raw text that each format escapes. */

import type { NamedAccess } from "../../model/access.js";
import { accessWords } from "../../model/access-words.js";
import { groupBy } from "../../model/collections.js";
import type { GoneRows } from "../../model/drift.js";
import { byHolder, holderLabel } from "../../model/holder.js";
import { label, type Named } from "../../model/named.js";
import type { Plan, Unmanaged } from "../../model/plan.js";
import { isHeldBack, type Waiting, type Withheld } from "../../model/withheld.js";
import { counted, dayOf, figure, firstFew } from "../../model/words.js";
import { timeWords } from "../history/snapshot-words.js";
import { type Section, section } from "../markdown/comment.js";
import { markdownText } from "../markdown/markdown-text.js";
import { fixedLines } from "../rules/violation-lines.js";
import { firstLines, sentence } from "../terminal/lists.js";
import { type Colour, paragraph, type Screen } from "../terminal/screen.js";
import { terminalText } from "../terminal/terminal-text.js";

export interface Note {
  title: string;
  lines: string[];
  /** What to do about it. These lines are never cut. */
  advice?: string[];
}

const MOST_LINES = 11;
const MOST_NAMES = 5;

export function noteText({ title, lines, advice = [] }: Note, screen: Screen, colour: Colour = "bold"): string[] {
  if (lines.length === 0) return [];
  const show = (line: string): string[] => sentence(line, screen, 2);
  const heading = paragraph(title, screen).map((line) => screen.paint(colour, line));
  return [...heading, ...firstLines(lines, MOST_LINES, screen, show), ...advice.flatMap(show)];
}

export function noteSection({ title, lines, advice = [] }: Note): Section {
  const rest = lines.length - MOST_LINES;
  const shown =
    rest > 1 ? [...lines.slice(0, MOST_LINES), `And ${figure(rest)} more. --format json has them all.`] : lines;
  const all = lines.length > 0 ? [...shown, ...advice] : [];
  return { ...section(title, all, (line) => `- ${markdownText(line, 1000)}`), uncounted: true };
}

type Source = Pick<Plan, "portal" | "snapshotTime">;

/** "Portal: bi.example.com", and the time of the snapshot if there was one. */
export function portalLine({ portal, snapshotTime }: Source, show: (host: string) => string = terminalText): string {
  const then = snapshotTime === undefined ? "" : `, as in the snapshot of ${timeWords(snapshotTime)}`;
  return `Portal: ${show(portal.replace(/^https?:\/\//, ""))}${then}`;
}

/** As code, so that it is no link. A saved plan can hold any text. */
export function portalMarkdown(source: Source): string {
  return portalLine(source, (host) => (/^[\w.:/[\]%-]+$/.test(host) ? `\`${host}\`` : markdownText(host, 200)));
}

/** The most dangerous first. */
const WITHHELD: [Withheld["what"], lead: string][] = [
  ["expiry", "an expired grant may still be live, because "],
  ["revocation", "not revoked, because "],
  ["grant", "not granted, because "],
  ["name", ""],
];

export function withheldNote(withheld: readonly Withheld[] = []): Note {
  const lines = WITHHELD.flatMap(([what, lead]) => {
    const ofKind = withheld.filter((one) => one.what === what);
    return [...groupBy(ofKind, ({ dimension, reason }) => `${label(dimension)}: ${lead}${reason}`)].map(
      ([words, alike]) => {
        const held = alike.flatMap(({ holder, access }) => (holder && what !== "name" ? { holder, access } : []));
        const who = firstFew(
          held.sort((a, b) => byHolder(a.holder, b.holder)),
          MOST_NAMES,
          ({ holder, access }) => {
            return holderLabel(holder) + (access ? ` (${accessWords(withNames(access), MOST_NAMES)})` : "");
          },
        );
        const [since] = alike.flatMap((one) => one.since ?? []).sort();
        return `${words} (${alike[0]?.file}:${alike[0]?.line}${sinceWords(since)})${who && `: ${who}`}`;
      },
    );
  });
  const fixes = [...new Set(withheld.flatMap(({ fix }) => fix ?? []))];
  const title = withheld.some(isHeldBack) ? "Withheld" : "Kept as it is";
  return { title, lines, advice: fixes.slice(0, MOST_NAMES) };
}

function sinceWords(since: string | undefined): string {
  return since === undefined ? "" : `, since ${dayOf(since)}`;
}

export function waitingNote(waiting: readonly Waiting[] = []): Note {
  const lines = waiting.map(({ dimension, kind, name, since, file, line }) => {
    return `${label(dimension)}: ${kind} ${name} (${file}:${line}${sinceWords(since)})`;
  });
  return { title: "Holders who get their access once the portal has them", lines };
}

function withNames(access: NamedAccess): NamedAccess {
  const named = (value: Named): Named =>
    value.name === null ? { ...value, name: `the unlisted value with id ${value.id}` } : value;
  return { ...access, values: access.values.map(named) };
}

export function fixedNote({ fixedViolations = [], violations = [] }: Plan): Note {
  return { title: "Violations that this plan fixes", lines: fixedLines(fixedViolations, violations) };
}

export function goneNote(gone: readonly GoneRows[]): Note {
  const lines = gone.map(({ dimension, kind, deleted, holders, access }) => {
    const name = deleted.name === null ? `with id ${deleted.id}` : deleted.name;
    const whose = firstFew(holders.toSorted(byHolder), MOST_NAMES, holderLabel);
    const rows =
      kind === "value" ? `${counted(holders.length, "holder")}: ${whose}` : access && accessWords(access, MOST_NAMES);
    return `${label(dimension)}: the ${kind} ${name}${rows ? ` (${rows})` : ""}`;
  });
  return {
    title: "Rows for what the portal has deleted, which give no access and which apply removes",
    lines,
  };
}

export function unmanagedNote(unmanaged: readonly Unmanaged[] = []): Note {
  const lines = unmanaged.map(({ dimension, holders }) => `${label(dimension)}: ${counted(holders, "holder")}`);
  const way = 'That access stays. To revoke it, list the dimension in a manifest with "grants: []".';
  return {
    title: "Dimensions with grants that no manifest manages",
    lines,
    advice: [way],
  };
}

/** A terminal has no other way to tell a note from a change. */
export function asAside({ title, ...rest }: Note): Note {
  return { ...rest, title: `Note: ${title.charAt(0).toLowerCase()}${title.slice(1)}` };
}
