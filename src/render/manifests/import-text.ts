import type { ImportResult } from "../../model/import-result.js";
import { label } from "../../model/named.js";
import { counted, firstFew } from "../../model/words.js";
import { columnsOf, padded, page, paragraph, type Screen } from "../terminal/screen.js";
import { terminalText } from "../terminal/terminal-text.js";
import { noteLines, patchLines } from "./edit-text.js";

export function importText(result: ImportResult, folder: string, screen: Screen): string {
  const { files, dormantRows, otherFiles, refusedLists, manyUsers, userMaps, deleted, leftOut, edited, left } = result;
  const column = files.reduce((widest, { file }) => Math.max(widest, columnsOf(file, screen)), 0);
  const written = files.map(({ file, dimension, grants, holders, table, unchanged }) => {
    const on = files.filter((other) => other.file === file).length > 1 ? ` on ${label(dimension)}` : "";
    const more = `${table ? `, with ${table}` : ""}${unchanged ? ", unchanged" : ""}`;
    return terminalText(
      `${padded(file, column, screen)}   ${counted(holders, "holder")} in ${counted(grants, "grant")}${on}${more}`,
    );
  });
  const changed = new Set([...files.filter(({ unchanged }) => !unchanged), ...edited].map(({ file }) => file)).size;
  const wrote = changed > 0 ? `Wrote ${counted(changed, "manifest")}.` : "No manifest needed a change.";
  const dormant = `Not imported: ${counted(dormantRows, "dormant row")}. Such rows give no access, and apply deletes them.`;
  const others = `The folder also holds ${firstFew(otherFiles, 5, String)}. Grants add up across files.`;
  const refused =
    "The portal refuses some lists, so ids stand in for names, and only dimensions this account can edit are here.";
  const direct = withUsers(manyUsers);
  const ignored = `A user map seems to feed ${withUsers(userMaps)}, so users are ignored there and their grants were not imported. Check that in the portal. Where there is no map, delete "ignore" and run dimsync adopt.`;
  const byId = `${counted(deleted, "deleted value or holder", "deleted values or holders")} still had rows, and ${deleted === 1 ? "is" : "are"} written by id, with a comment. dimsync tidy takes those entries out, and apply then deletes the rows.`;
  const mapped = `Many users have a grant of their own on ${direct}. Check in the portal whether a user map feeds ${manyUsers.length > 1 ? "any of them" : "it"}. If so, delete those grants and add ignore: { users: ["*"] }, or apply will undo the map's work.`;
  const next = `Next: dimsync plan${folder === "access" ? "" : ` ${folder}`}`;
  const notes = [
    ...(dormantRows > 0 ? [dormant] : []),
    ...(otherFiles.length > 0 ? [others] : []),
    ...(refusedLists.length > 0 ? [`${refused} ${refusedLists[0]}`] : []),
    ...leftOut.map((sentence) => `${sentence} Please report this, with the summary that dimsync doctor prints.`),
    ...(deleted > 0 ? [byId] : []),
    ...(userMaps.length > 0 ? [ignored] : []),
    ...(manyUsers.length > 0 ? [mapped] : []),
    files.length > 0
      ? `${wrote} ${next}`
      : `No ${leftOut.length > 0 ? "other " : ""}dimension has grants, so nothing was written.`,
  ];
  return page([
    patchLines(edited, screen),
    written,
    noteLines("Left as it is", left, screen),
    notes.flatMap((note) => paragraph(terminalText(note), screen)),
  ]);
}

function withUsers(dimensions: ImportResult["manyUsers"]): string {
  return firstFew(
    dimensions,
    dimensions.length,
    ({ dimension, users }) => `${label(dimension)} (${counted(users, "user")})`,
  );
}
