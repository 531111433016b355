import type { AccessChange, Diff } from "../../model/diff.js";
import { label } from "../../model/named.js";
import { BOM, csv } from "../csv.js";
import { comment, type Section, section, tableRow } from "../markdown/comment.js";
import { markdownText } from "../markdown/markdown-text.js";
import { page, paragraph, type Screen } from "../terminal/screen.js";
import { terminalText } from "../terminal/terminal-text.js";
import {
  changeWords,
  type DiffSection,
  diffSections,
  diffTotals,
  peopleWords,
  periodWords,
  whyWords,
} from "./diff-words.js";

const MOST_NAMES = 5;

const COLUMNS = ["User", "User id", "Change", "Dimension", "Value", "Value id", "Why"];

const NOT_A_VALUE = {
  admin: "(Admin rights)",
  all: "(all values)",
  edit: "(the right to edit)",
  inherited: "(inherited values, not known)",
};

export function diffText(diff: Diff, screen: Screen): string {
  const lines = (text: string, indent = 0): string[] => paragraph(terminalText(text), screen, indent);
  const sections = diffSections(diff);
  const isCut = sections
    .flatMap(({ entries }) => entries)
    .some(
      ({ people, changes }) =>
        people.length > MOST_NAMES || changes.some((change) => changeWords(change, MOST_NAMES) !== changeWords(change)),
    );
  const block = ({ title, effect, entries }: DiffSection): string[] => {
    const [sign, colour] = effect === "gain" ? (["+", "green"] as const) : (["-", "red"] as const);
    return [screen.paint("bold", title)].concat(
      entries.flatMap(({ people, why, changes }) => [
        ...lines(`${sign} ${peopleWords(people, MOST_NAMES)}`, 2).map((line) => screen.paint(colour, line)),
        ...changes.flatMap((change) => lines(changeWords(change, MOST_NAMES), 6)),
        ...lines(`Why: ${why}`, 6).map((line) => screen.paint("dim", line)),
      ]),
    );
  };
  return page([
    lines(periodWords(diff)),
    ...sections.map(block),
    diff.missing.flatMap((sentence) => lines(sentence)),
    lines(`${diffTotals(diff)}.${isCut ? " --format csv lists every person and value." : ""}`),
  ]);
}

export function diffMarkdown(diff: Diff): string {
  const notes = [`${periodWords(diff)}.`, ...diff.missing.slice(0, 10)].map((text) => markdownText(text, 500));
  const head = [`### dimsync diff: ${diffTotals(diff)}`, ...notes];
  return comment(head, diffSections(diff).map(diffTable), "`dimsync diff --format csv` lists everything.");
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
