import { groupBy } from "../../model/collections.js";
import type {
  AdoptResult,
  EditedFile,
  EditNote,
  EditResult,
  GrantResult,
  RemainingRoute,
  RevokeResult,
  TidyResult,
} from "../../model/edit-result.js";
import { holderKey } from "../../model/holder.js";
import { label } from "../../model/named.js";
import { wayWords } from "../../model/route.js";
import { counted, figure, firstFew } from "../../model/words.js";
import { linesForEachKind, peopleLines } from "../people/people-lines.js";
import { itemWords } from "../people/route-words.js";
import { firstLines, leftOutLine, ONE_SCREEN, sentence, titledList } from "../terminal/lists.js";
import { type Colour, page, type Screen } from "../terminal/screen.js";
import { terminalText } from "../terminal/terminal-text.js";

const MOST = { patch: 70, notes: 20, routes: 25 };
const COLOURS: Record<string, Colour> = { "+": "green", "-": "red", "@": "dim" };

/** The patch of the manifests, what it means, and what is left for a person. `idle` is said if no manifest changes. */
export function editText(result: TidyResult | AdoptResult, idle: string, screen: Screen): string {
  const { files, edits, left } = result;
  const isIdle = edits.length + left.length === 0 && files.every(({ kind }) => kind !== "manifest");
  return page([...editBlocks(result, screen), sentence(`${isIdle ? `${idle} ` : ""}${writtenWords(result)}`, screen)]);
}

export function grantText(result: GrantResult, screen: Screen): string {
  return page([...accessEditBlocks(result, screen), nextStep(result, screen)]);
}

export function revokeText(result: RevokeResult, screen: Screen): string {
  const { remaining, edits, left, notes } = result;
  const isIdle = remaining.length + edits.length + left.length + notes.length === 0;
  return page([
    isIdle ? ["There is no such access, so there is nothing to revoke."] : [],
    ...accessEditBlocks(result, screen),
    nextStep(result, screen),
    titledList("Not done, because this access remains", remainingWords(remaining), MOST.routes, screen),
  ]);
}

/** The patch, who gains and loses by it, and which files were written. */
export function accessEditBlocks(result: GrantResult | Omit<RevokeResult, "remaining">, screen: Screen): string[][] {
  const { people, notes } = result;
  const mostOfKind = linesForEachKind(people, MOST.notes, screen);
  const effects = people.dimensions.flatMap((each) =>
    peopleLines(each, (raw) => raw, mostOfKind).map((line) => `${label(each.dimension)}: ${line}`),
  );
  return [
    ...editBlocks(result, screen),
    titledList(
      "What this means for people",
      [...effects, ...(people.missing ? [people.missing] : [])],
      MOST.notes,
      screen,
    ),
    firstLines(notes, MOST.notes, screen, (note) => sentence(note, screen), 0),
    sentence(writtenWords(result), screen),
  ];
}

function nextStep({ written }: EditResult<string, string>, screen: Screen): string[] {
  const next =
    "The portal has not changed yet. Next, commit this and open a pull request, or run dimsync plan and dimsync apply.";
  return written ? sentence(next, screen) : [];
}

/** One sentence for each holder and remedy, since one group is often the route to several dimensions. */
function remainingWords(remaining: readonly RemainingRoute[]): string[] {
  return Array.from(groupBy(remaining, ({ holder, advice }) => `${holderKey(holder)} ${advice}`).values(), (same) => {
    const { holder, route, advice } = same[0] as RemainingRoute;
    const parts = same.map(({ dimension, route }) => {
      return `${route.values.length > 0 ? firstFew(route.values, 3, label) : itemWords(route).replace("can edit", "the right to edit")} on ${label(dimension)}`;
    });
    const through = holder.kind === "user" ? `through the group ${label(route.group ?? holder)}` : "by its own grant";
    const way = route.via === "group" ? through : wayWords(route);
    return `${label(holder)} ${route.complete ? "still has" : "may still have"} ${firstFew(parts, 4, String)} ${way}. ${advice}`;
  });
}

function editBlocks({ files, edits, left }: EditResult<string, string>, screen: Screen): string[][] {
  const [done, released] = [
    edits.filter(({ kind }) => kind !== "released"),
    edits.filter(({ kind }) => kind === "released"),
  ];
  const manifests = files.filter(({ kind }) => kind === "manifest");
  const patch = patchLines(manifests, screen);
  const rest = left.length > 0 ? `, and ${figure(left.length)} left for you` : "";
  const summary = `${counted(done.length, "change")} in ${firstFew(manifests, 4, ({ file }) => file)}${rest}.`;
  return [
    patch.length > ONE_SCREEN ? sentence(summary, screen) : [],
    patch,
    noteLines(counted(done.length, "change"), done, screen),
    noteLines("No longer held back", released, screen),
    noteLines("Left as it is", left, screen),
  ];
}

function writtenWords({ files, written }: EditResult<string, string>): string {
  const names = firstFew(files, 8, ({ file }) => file);
  return files.length === 0 ? "Nothing was written." : written ? `Wrote ${names}.` : `Would write ${names}.`;
}

export function patchLines(files: readonly EditedFile[], screen: Screen): string[] {
  const lines = files.flatMap(({ patch }) => patch.replace(/\n$/, "").split("\n"));
  const shown = screen.all ? lines : lines.slice(0, MOST.patch);
  const painted = shown.map((line) => {
    // A tab is part of the file, and the patch would not apply without it.
    const text = line.split("\t").map(terminalText).join("\t");
    const colour = COLOURS[line.charAt(0)];
    return colour ? screen.paint(colour, text) : text;
  });
  return [...painted, ...leftOutLine(lines.length - shown.length, 0, "more lines of the patch")];
}

export function noteLines(title: string, notes: readonly EditNote[], screen: Screen): string[] {
  return titledList(
    title,
    notes.map(({ file, line, message }) => `${file}:${line} ${message}`),
    MOST.notes,
    screen,
  );
}
