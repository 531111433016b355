import type { AdoptResult, EditedFile, EditNote, TidyResult } from "../../model/edit-result.js";
import { counted, figure, firstFew } from "../../model/words.js";
import { type Colour, page, paragraph, type Screen } from "../terminal/screen.js";
import { terminalText } from "../terminal/terminal-text.js";

/** The patch has them all. */
const MOST_EDITS = 40;

const COLOURS: Record<string, Colour> = { "+": "green", "-": "red", "@": "dim" };

/** The patch of the manifests, what it means, and what is left for a person. `idle` is said if no manifest changes. */
export function editText(
  { files, edits, left, written }: TidyResult | AdoptResult,
  idle: string,
  screen: Screen,
): string {
  const manifests = files.filter(({ kind }) => kind === "manifest");
  const all: EditNote[] = edits;
  const [done, released] = [
    all.filter(({ kind }) => kind !== "released"),
    all.filter(({ kind }) => kind === "released"),
  ];
  const names = firstFew(files, 8, ({ file }) => file);
  const closing = [
    ...(edits.length + left.length + manifests.length === 0 ? [idle] : []),
    files.length === 0 ? "Nothing was written." : written ? `Wrote ${names}.` : `Would write ${names}.`,
  ];
  return page([
    patchLines(manifests, screen),
    noteLines(counted(done.length, "change"), done, MOST_EDITS, screen),
    noteLines("No longer held back", released, released.length, screen),
    noteLines("Left as it is", left, left.length, screen),
    paragraph(terminalText(closing.join(" ")), screen),
  ]);
}

export function patchLines(files: readonly EditedFile[], screen: Screen): string[] {
  return files
    .flatMap(({ patch }) => patch.replace(/\n$/, "").split("\n"))
    .map((line) => {
      // A tab is part of the file, and the patch would not apply without it.
      const text = line.split("\t").map(terminalText).join("\t");
      const colour = COLOURS[line.charAt(0)];
      return colour ? screen.paint(colour, text) : text;
    });
}

export function noteLines(title: string, notes: readonly EditNote[], most: number, screen: Screen): string[] {
  if (notes.length === 0) return [];
  const lines = notes
    .slice(0, most)
    .flatMap(({ file, line, message }) => paragraph(terminalText(`${file}:${line} ${message}`), screen, 2));
  return [
    screen.paint("bold", `${title}:`),
    ...lines,
    ...(notes.length > most ? [`  and ${figure(notes.length - most)} more`] : []),
  ];
}
