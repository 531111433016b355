import type { AccessChange, Diff } from "../../model/diff.js";
import { label, type Named } from "../../model/named.js";
import { figure } from "../../model/words.js";
import { BOM, csv } from "../csv.js";
import { comment, type Section, section, tableRow } from "../markdown/comment.js";
import { markdownText } from "../markdown/markdown-text.js";
import { page, paragraph, type Screen } from "../terminal/screen.js";
import { shareOf } from "../terminal/share-of.js";
import { terminalText } from "../terminal/terminal-text.js";
import {
  changeWords,
  type DiffSection,
  diffSections,
  diffTotals,
  moveWords,
  peopleWords,
  periodWords,
  whyWords,
} from "./diff-words.js";

const MOST_NAMES = 5;
/** For all sections of the text together. */
const MOST_LINES = 130;
const MOVED = "Moved in the hierarchy";

const COLUMNS = ["User", "User id", "Change", "Dimension", "Value", "Value id", "Why"];

const NOT_A_VALUE = {
  admin: "(Admin rights)",
  all: "(all values)",
  edit: "(the right to edit)",
  inherited: "(inherited values, not known)",
};

export function diffText(diff: Diff, screen: Screen, all = false): string {
  const most = all ? Infinity : MOST_NAMES;
  const lines = (text: string, indent = 0): string[] => paragraph(terminalText(text), screen, indent);
  const moves = diff.moves.map((move) => [
    ...lines(`${label(move.dimension)}: ${moveWords(move)}`, 2),
    ...lines(`Gained by ${whoWords(move.gained, most)}`, 6),
    ...lines(`Lost by ${whoWords(move.lost, most)}`, 6),
  ]);
  const changed = diffSections(diff);
  const sections = [
    ...(moves.length > 0 ? [{ title: MOVED, entries: moves }] : []),
    ...changed.map(({ title, effect, entries }) => {
      const [sign, colour] = effect === "gain" ? (["+", "green"] as const) : (["-", "red"] as const);
      const texts = entries.map(({ people, why, changes }) => [
        ...lines(`${sign} ${peopleWords(people, most)}`, 2).map((line) => screen.paint(colour, line)),
        ...changes.flatMap((change) => lines(changeWords(change, most), 6)),
        ...lines(`Why: ${why}`, 6).map((line) => screen.paint("dim", line)),
      ]);
      return { title, entries: texts };
    }),
  ];
  const room = shareOf(
    all ? Infinity : MOST_LINES,
    sections.map(({ entries }) => entries.flat().length),
  );
  const blocks = sections.map(({ title, entries }) => {
    let used = 0;
    const shown = entries.filter((entry, at) => {
      used += entry.length;
      return used <= room || at === 0;
    });
    const rest = entries.length - shown.length;
    const more = rest > 0 ? lines(`… and ${figure(rest)} more. --all prints everything.`, 2) : [];
    return [screen.paint("bold", title), ...shown.flat(), ...more];
  });
  const isCut = changed
    .flatMap(({ entries }) => entries)
    .some(
      ({ people, changes }) =>
        people.length > most || changes.some((one) => changeWords(one, most) !== changeWords(one)),
    );
  return page([
    [...lines(periodWords(diff)), ...lines(`${diffTotals(diff)}.`)],
    ...blocks,
    diff.missing.flatMap((sentence) => lines(sentence)),
    isCut ? lines("--all or --format csv lists every person and value.") : [],
  ]);
}

function whoWords(people: readonly Named[], most: number): string {
  return people.length > 0 ? peopleWords(people, most) : "nobody";
}

export function diffMarkdown(diff: Diff): string {
  const notes = [`${periodWords(diff)}.`, ...diff.missing.slice(0, 10)].map((text) => markdownText(text, 500));
  const head = [`### dimsync diff: ${diffTotals(diff)}`, ...notes];
  return comment(
    head,
    [...movesTable(diff), ...diffSections(diff).map(diffTable)],
    "`dimsync diff --format csv` lists everything.",
  );
}

/** Empty where nothing moved. */
export function movesTable({ moves }: Pick<Diff, "moves">): Section[] {
  const table = section(MOVED, moves, (move) => {
    const people = [move.gained, move.lost].map((some) => whoWords(some, MOST_NAMES));
    return tableRow([label(move.dimension), moveWords(move), ...people].map((text) => markdownText(text, 500)));
  });
  return moves.length > 0
    ? [{ ...table, columns: ["Dimension", "What", "Gained by", "Lost by"], uncounted: true }]
    : [];
}

export function diffTable({ title, entries }: DiffSection): Section {
  const table = section(title, entries, ({ people, why, changes }) => {
    const what = changes.map((change) => markdownText(changeWords(change, MOST_NAMES), 500)).join("<br>");
    return tableRow([markdownText(peopleWords(people, MOST_NAMES), 500), what, markdownText(why, 500)]);
  });
  return { ...table, columns: ["Who", "What", "Why"], uncounted: true };
}

/** A row for each person and value, also under `all`, so that a filter on one value misses nobody. */
export function* diffCsv({ changes }: Diff): Generator<string> {
  yield BOM + csv([COLUMNS]);
  for (const change of changes) {
    const rows = rowsOf(change);
    for (const person of change.people) yield csv(rows.map((cells) => [label(person), String(person.id), ...cells]));
  }
}

function rowsOf(change: AccessChange): string[][] {
  const { effect, what, dimension, values, unlessInherited } = change;
  const verb = `${unlessInherited || what === "inherited" ? "perhaps " : ""}${effect === "gain" ? "gained" : "lost"}`;
  const cells = values.map((value) => [label(value), String(value.id)]);
  if (what !== "values") cells.unshift([NOT_A_VALUE[what], ""]);
  const why = whyWords(change);
  return cells.map((value) => [verb, dimension ? label(dimension) : "", ...value, why]);
}
