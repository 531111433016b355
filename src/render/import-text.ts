import type { ImportResult } from "../model/import-result.js";
import { counted, firstFew } from "../model/words.js";
import { page, paragraph, type Screen } from "./screen.js";
import { terminalText } from "./terminal-text.js";

export function importText(result: ImportResult, folder: string, screen: Screen): string {
  const { files, dormantRows, otherFiles, refusedLists } = result;
  const column = files.reduce((widest, { file }) => Math.max(widest, file.length), 0);
  const written = files.map(({ file, grants, holders }) =>
    terminalText(`${file.padEnd(column)}   ${counted(holders, "holder")} in ${counted(grants, "grant")}`),
  );
  const dormant = `Not imported: ${counted(dormantRows, "dormant row")}. Such rows give no access, and apply deletes them.`;
  const others = `The folder also holds ${firstFew(otherFiles, 5, String)}. Grants add up across files.`;
  const refused =
    "The portal refuses some lists, so ids stand in for names, and only dimensions this account can edit are here.";
  const next = `Next: dimsync plan${folder === "access" ? "" : ` ${folder}`}`;
  const notes = [
    ...(dormantRows > 0 ? [dormant] : []),
    ...(otherFiles.length > 0 ? [others] : []),
    ...(refusedLists.length > 0 ? [`${refused} ${refusedLists[0]}`] : []),
    files.length > 0
      ? `Wrote ${counted(files.length, "manifest")}. ${next}`
      : "No dimension has grants, so nothing was written.",
  ];
  return page([written, notes.flatMap((note) => paragraph(terminalText(note), screen))]);
}
