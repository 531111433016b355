import type { Diagnostics } from "../../model/diagnostic.js";
import type { Excerpt } from "../../model/place.js";
import { counted } from "../../model/words.js";
import { type Colour, columnsOf, page, paragraph, type Screen } from "../terminal/screen.js";
import { terminalText } from "../terminal/terminal-text.js";
import { type Folded, foldWarnings } from "./fold-warnings.js";

export function diagnosticsText({ diagnostics, omitted }: Diagnostics, screen: Screen): string {
  const rest = omitted > 0 ? [`And ${counted(omitted, "more problem")}, not shown.`] : [];
  return page([...foldWarnings(diagnostics).map((folded) => linesOf(folded, screen)), rest]);
}

function linesOf({ diagnostic, others }: Folded, screen: Screen): string[] {
  const { severity, code, message, hint, file, line, column, excerpt } = diagnostic;
  const colour = severity === "error" ? "red" : "yellow";
  const place = file === undefined ? "" : `${terminalText([file, line, column].filter(Boolean).join(":"))} `;
  return [
    `${place}${screen.paint(colour, `${severity} ${code}`)}: ${terminalText(message)}`,
    ...(excerpt ? excerptLines(String(line), excerpt, screen, colour) : []),
    ...(hint ? paragraph(terminalText(hint), screen, 2) : []),
    ...(others ? paragraph(terminalText(others), screen, 2) : []),
  ];
}

function excerptLines(line: string, { before, marked, after }: Excerpt, screen: Screen, colour: Colour): string[] {
  // The whole line is escaped at once, so that nothing active can form where its parts meet.
  const [from = 0, to = 0] = [before, before + marked].map((text) => columnsOf(terminalText(text), screen));
  const marks = " ".repeat(from) + screen.paint(colour, "^".repeat(Math.max(1, to - from)));
  return [`  ${line} | ${terminalText(before + marked + after)}`.trimEnd(), `  ${" ".repeat(line.length)} | ${marks}`];
}
