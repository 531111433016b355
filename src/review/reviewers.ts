import { doubtIn, isFilled, textIn } from "../manifest/tables/sheet.js";
import { entryOf, groupBy, memoize } from "../model/collections.js";
import { type Diagnostic, DimsyncError, diagnosticOf, errorOf, failure } from "../model/diagnostic.js";
import { type Directory, isValueGone } from "../model/directory.js";
import { foldName } from "../model/fold-name.js";
import { mayBeAbove, valuesAbove } from "../model/hierarchy.js";
import { holdingsOn } from "../model/live-state.js";
import { label } from "../model/named.js";
import type { Snapshot } from "../model/snapshot.js";
import { counted, firstFew, quoted } from "../model/words.js";
import { findNamed } from "../resolve/find-named.js";
import { ADDRESS_HINT, addressIn } from "./address.js";
import { lineWords } from "./line-words.js";
import { type NamedRow, readRows, throwRowErrors } from "./read-rows.js";
import type { LineAccess } from "./record.js";

/** The addresses for each user, group, dimension and value, in the order of their rows. */
export type Reviewers = ReadonlyMap<Subject, readonly string[]>;

type Subject = `${"user" | "group" | "dimension"} ${number}` | `value ${number} ${number}`;

const SUBJECTS = ["User", "Group", "Dimension"] as const;
const ONE_SUBJECT = "Fill in one of User, Group and Dimension. Value goes with Dimension.";

export async function reviewerRows(file: string, bytes: Buffer, warnings: Diagnostic[]): Promise<NamedRow[]> {
  const rows = await readRows(
    file,
    bytes,
    { required: ["Reviewer"], optional: [...SUBJECTS, "Value"], tab: "Reviewers", code: "bad-table" },
    warnings,
  );
  // A title fills one cell, and a row that a sort has moved above the header has an address.
  return rows.filter((row) => !row.aboveHeader || addressIn(textIn(row.cell("Reviewer"))));
}

export function resolveReviewers(file: string, rows: readonly NamedRow[], directory: Directory): Reviewers {
  const reviewers = new Map<Subject, string[]>();
  const errors: Diagnostic[] = [];
  for (const row of rows) {
    if (!["Reviewer", ...SUBJECTS, "Value"].some((header) => isFilled(row.cell(header)))) continue;
    try {
      if (row.struck)
        throw failure("bad-cell", "This row is struck through", "Delete the row, or take the line off it.");
      const written = plainText(row, "Reviewer");
      const address = addressIn(written);
      if (!address)
        throw failure(
          "bad-cell",
          written ? `${quoted(written)} is not an email address` : "This row has no reviewer",
          ADDRESS_HINT,
        );
      entryOf(reviewers, subjectOf(row, directory), () => []).push(address);
    } catch (error) {
      errors.push({ ...diagnosticOf(error), file, line: row.number });
    }
  }
  throwRowErrors(errors);
  return reviewers;
}

function subjectOf(row: NamedRow, directory: Directory): Subject {
  const filled = SUBJECTS.filter((header) => isFilled(row.cell(header)));
  const [header] = filled;
  const value = plainText(row, "Value");
  if (!header) throw failure("bad-cell", "This row does not say what its reviewer reviews", ONE_SUBJECT);
  if (filled.length > 1 || (value && header !== "Dimension")) {
    throw failure("bad-cell", `This row has both ${header} and ${filled[1] ?? "Value"}`, ONE_SUBJECT);
  }
  const kind = header.toLowerCase() as Lowercase<typeof header>;
  const id = findNamed(kind, directory[kind], plainText(row, header));
  if (!value) return `${kind} ${id}`;
  return `value ${id} ${findNamed("value", directory.values(id), value, label(directory.dimension.named(id)))}`;
}

function plainText(row: NamedRow, header: string): string {
  const cell = row.cell(header);
  const unclear = doubtIn(cell);
  if (unclear) throw failure("bad-cell", `The cell under ${quoted(header)} ${unclear.doubt}`, unclear.hint);
  return isFilled(cell) ? textIn(cell) : "";
}

/** Gives each line to the first reviewer who fits and is not the person on it. Throws if a line has none. */
export function assignLines<Line extends LineAccess>(
  lines: readonly Line[],
  snapshot: Snapshot,
  reviewers: Reviewers,
  fallback: string | null,
  warnings: Diagnostic[],
): Map<string, Line[]> {
  const { directory, hierarchy, live } = snapshot;
  const of = (subject: Subject): readonly string[] => reviewers.get(subject) ?? [];
  const ofValue = memoize((dimension: number) =>
    memoize((value: number) =>
      [{ dimension, value }, ...valuesAbove(hierarchy, { dimension, value })].flatMap((at) =>
        of(`value ${at.dimension} ${at.value}`),
      ),
    ),
  );
  /** A line for all of a group's values goes to a value's reviewer only if every one of them would. */
  const ofAllValues = memoize((dimension: number) =>
    memoize((group: number) => {
      const { rows = [] } = holdingsOn(live, dimension).get(`group:${group}`) ?? {};
      const each = rows
        .filter(({ value }) => !isValueGone(directory, dimension, value))
        .map(({ value }) => ofValue(dimension)(value));
      return each[0]?.filter((address) => each.every((own) => own.includes(address))) ?? [];
    }),
  );
  const ownAddresses = memoize((user: number) => {
    const { name = "", email = "" } = directory.user.get(user) ?? {};
    return [foldName(name), foldName(email)];
  });
  const candidates = ({ user, group, dimension, value }: LineAccess): string[] => [
    ...of(`user ${user}`),
    ...(group === undefined ? [] : of(`group ${group}`)),
    ...(typeof value === "number" ? ofValue(dimension)(value) : []),
    ...(value === "many" && group !== undefined ? ofAllValues(dimension)(group) : []),
    ...of(`dimension ${dimension}`),
    ...(fallback ? [fallback] : []),
  ];
  const folded = memoize(foldName);
  const assigned = groupBy(
    lines,
    (line) => candidates(line).find((address) => !ownAddresses(line.user).includes(folded(address))) ?? "",
  );

  const unplaced = unplacedValues(lines, snapshot, reviewers);
  const nobody = assigned.get("");
  if (nobody) throw new DimsyncError([...withoutReviewer(nobody, snapshot, candidates), ...unplaced]);
  warnings.push(...unplaced);
  return assigned;
}

function withoutReviewer(
  lines: readonly LineAccess[],
  snapshot: Snapshot,
  candidates: (line: LineAccess) => string[],
): Diagnostic[] {
  const alike = groupBy(lines, (line) => (candidates(line).length > 0 ? "own" : line.dimension));
  return Array.from(alike, ([cause, own]) => {
    const examples = firstFew(own, 3, (line) => {
      const { who, dimension, value } = lineWords(snapshot, line);
      return `${who} (${dimension}: ${value})`;
    });
    const count = counted(own.length, "line");
    if (cause === "own") {
      const hint =
        "Nobody reviews their own access. Add a row with that person under User, and someone else under Reviewer.";
      return errorOf("no-reviewer", `The only reviewer for ${count} is the person concerned: ${examples}`, hint);
    }
    const name = label(snapshot.directory.dimension.named(cause));
    const hint = `Add a row with ${name} under Dimension and no Value to the reviewers' table, or give --fallback EMAIL. To review only some dimensions, give --dimension.`;
    return errorOf("no-reviewer", `No reviewer fits ${count} of ${name}: ${examples}`, hint);
  });
}

/** A store cannot go to its country's reviewer while nobody knows which country it is in. */
function unplacedValues(
  lines: readonly LineAccess[],
  { directory, hierarchy }: Snapshot,
  reviewers: Reviewers,
): Diagnostic[] {
  const byValue = new Set(
    [...reviewers.keys()].flatMap((subject) => (subject.startsWith("value ") ? Number(subject.split(" ")[1]) : [])),
  );
  const mayLieUnder = memoize((lower: number) => [...byValue].some((upper) => mayBeAbove(hierarchy, upper, lower)));
  const unplaced = lines.filter(
    ({ dimension, value }) =>
      typeof value === "number" &&
      mayLieUnder(dimension) &&
      !hierarchy.levels.get(dimension)?.parents.has(value) &&
      !reviewers.has(`value ${dimension} ${value}`),
  );
  if (unplaced.length === 0) return [];
  const names = [...new Set(unplaced.map(({ dimension }) => dimension))].map(directory.dimension.named);
  const message = `${counted(unplaced.length, "line")} of ${firstFew(names, 5, label)} cannot go to the reviewer of a value above, because the parents of their values are not known`;
  const hint =
    'If they have a parent, say so in a manifest, as in "hierarchy: [{ dimension: Store, parent: Country }]", and start the review again.';
  return [{ severity: "warning", code: "unknown-hierarchy", message, hint }];
}
