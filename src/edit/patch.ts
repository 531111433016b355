import { createTwoFilesPatch, FILE_HEADERS_ONLY } from "diff";

/** The time to find the shortest patch grows with the square of the lines that differ. */
const MOST_CHANGED_LINES = 8000;

/** A unified diff. `before` is null for a new file. */
export function patchOf(file: string, before: string | null, after: string): string {
  const from = before === null ? "/dev/null" : file;
  const options = { context: 3, headerOptions: FILE_HEADERS_ONLY, maxEditLength: MOST_CHANGED_LINES };
  const shortest = createTwoFilesPatch(from, file, before ?? "", after, undefined, undefined, options);
  if (shortest !== undefined) return shortest;
  const [old, fresh] = [marked("-", before ?? ""), marked("+", after)];
  return `--- ${from}\n+++ ${file}\n@@ -${old.range} +${fresh.range} @@\n${old.lines}${fresh.lines}`;
}

function marked(sign: string, text: string): { range: string; lines: string } {
  const lines = text.match(/[^\n]*\n|[^\n]+/g) ?? [];
  const ending = text === "" || text.endsWith("\n") ? "" : "\n\\ No newline at end of file\n";
  return {
    range: `${Math.min(lines.length, 1)},${lines.length}`,
    lines: lines.map((line) => sign + line).join("") + ending,
  };
}
