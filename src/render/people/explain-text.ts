import type { Account } from "../../effective/account.js";
import type {
  DimensionExplanation,
  Explanation,
  GroupExplanation,
  Reach,
  UserExplanation,
} from "../../effective/explain.js";
import { groupBy } from "../../model/collections.js";
import { label, type Named } from "../../model/named.js";
import { type Chain, chainWords, type Route, routeWords } from "../../model/route.js";
import { counted, countedValues, dayOf, firstFew } from "../../model/words.js";
import { sourceWords } from "../history/log-formats.js";
import { snapshotWords } from "../history/snapshot-words.js";
import { page, paragraph, type Screen } from "../terminal/screen.js";
import { terminalText } from "../terminal/terminal-text.js";
import { ACCOUNT_TYPES, declarationWords, itemWords } from "./route-words.js";

const MOST_LINES = 150;
/** A file or a pipe has no width, but someone will read it on a screen. */
const USUAL_WIDTH = 120;
/** How many values, names or chains a shortened answer lists in one place. */
const FEW = 10;

/** Without --all, an answer that does not fit is shortened, and one about many people is told by route. */
export function explainText(explanation: Explanation, screen: Screen): string {
  const { missing, portal, snapshotTime } = explanation;
  const opening = snapshotTime ? [[snapshotWords({ portal, time: snapshotTime })]] : [];
  const notes = missing.length > 0 ? [["About this answer:", ...missing.map((gap) => `  ${gap}`)]] : [];
  const heightOf = (line: string): number => Math.ceil((line.length + 1) / Math.min(screen.width, USUAL_WIDTH));
  const height = (blocks: string[][]): number =>
    blocks.flat().reduce((sum, line) => sum + heightOf(line), blocks.length);
  const room = Math.max(MOST_LINES - height([...opening, ...notes]), MOST_LINES / 2);

  let blocks = blocksOf(explanation, Infinity);
  if (!screen.all && height(blocks) > room) {
    const short = "people" in explanation ? blocksByRoute(explanation) : blocksOf(explanation, FEW);
    let used = short.length + 2;
    const fits = (line: string): boolean => {
      used += heightOf(line);
      return used <= room;
    };
    const fitting = short.map((block) => block.filter(fits));
    const cut = short.flat().length - fitting.flat().length;
    const note = `This is a summary${cut > 0 ? `, and ${counted(cut, "line")} of it did not fit` : ""}.`;
    const whole = `Add --all for all ${counted(blocks.flat().length, "line")}, or use --format csv.`;
    blocks = [...fitting.filter((block) => block.length > 0), [`${note} ${whole}`]];
  }
  return page([...opening, ...blocks, ...notes].map((block) => laidOut(block, screen)));
}

function blocksOf(explanation: Explanation, most: number): string[][] {
  if ("people" in explanation) return blocksByPerson(explanation);
  const { dimensions } = explanation;
  const heading = "user" in explanation ? userHeading(explanation, most) : groupHeading(explanation, most);
  if (dimensions.length === 0) return [heading, ["No access was found."]];
  const totals = dimensions.map(({ dimension, all, values, routes }) => {
    if (all) return `all of ${label(dimension)}`;
    return `${routes.every(({ complete }) => complete) ? "" : "at least "}${countedValues(values.length, label(dimension))}`;
  });
  const summary = `${"user" in explanation ? "Sees" : "Gives"} ${firstFew(totals, most, String)}`;
  return [[...heading, summary], ...dimensions.map((reach) => reachBlock(reach, most))];
}

/** A block is a heading and lines under it, whose leading spaces are their indent. */
function laidOut([heading = "", ...lines]: string[], screen: Screen): string[] {
  return [
    ...paragraph(terminalText(heading), screen).map((line) => screen.paint("bold", line)),
    ...lines.flatMap((line) => paragraph(terminalText(line.trimStart()), screen, line.search(/\S/))),
  ];
}

function userHeading({ user, groups }: UserExplanation, most: number): string[] {
  const about = [user.fullName, user.type && ACCOUNT_TYPES[user.type]].filter(Boolean).join(", ");
  const heading = [about ? `${label(user)} (${about})` : label(user)];
  if (groups.length > 0) heading.push(`Member of ${firstFew(groups, most, label)}`);
  if (user.disabled) heading.push("The account is disabled. What follows applies once it is enabled again.");
  return heading;
}

function groupHeading({ group, members }: GroupExplanation, most: number): string[] {
  const who = `${counted(members.length, "member")}: ${firstFew(members, most, nameOf)}`;
  return [`The group ${label(group)}`, members.length > 0 ? who : "No members"];
}

function reachBlock({ dimension, all, values, routes }: Reach, most: number): string[] {
  return [
    label(dimension),
    ...routes.flatMap((route) => routeLines(route, routes, dimension, most)),
    ...(all && values.length > 0 ? [`  today these are ${firstFew(values, FEW, label)}`] : []),
  ];
}

function peopleSummary({ dimension, value, people }: DimensionExplanation): string {
  const subject = value ? `${label(value)} in ${label(dimension)}` : label(dimension);
  const unsure = value ? people.filter(({ routes }) => routes.every(({ complete }) => !complete)).length : 0;
  const maybe = unsure > 0 ? `, and ${counted(unsure, "more", "more")} may inherit it` : "";
  return `${counted(people.length - unsure, "person reaches", "people reach")} ${subject}${maybe}.`;
}

/** People with the very same routes share a block. */
function blocksByPerson(explanation: DimensionExplanation): string[][] {
  const described = explanation.people.map(({ user, routes }) => ({
    user,
    lines: routes.flatMap((route) => routeLines(route, routes, explanation.dimension, Infinity)),
  }));
  const blocks = Array.from(groupBy(described, ({ lines }) => JSON.stringify(lines)).values(), (alike) => [
    alike.map(({ user }) => nameOf(user)).join(", "),
    ...(alike[0]?.lines ?? []),
  ]);
  return [[peopleSummary(explanation)], ...blocks];
}

const STATUS_HEADINGS = [
  ["undeclared", "Nothing declares these"],
  ["expired", "These have expired"],
  ["declared", "Declared in the manifests"],
  ["unmanaged", "No manifest manages these"],
  [null, "Other routes"],
] as const;

/** One line for each kind of route, with its people. What needs attention comes first, then the most people. */
function blocksByRoute(explanation: DimensionExplanation): string[][] {
  const ways = explanation.people.flatMap(({ user, routes }) => routes.map((route) => ({ user, route })));
  const byStatus = groupBy(ways, ({ route }) => route.status);
  const wordsFor = (route: Route): string => {
    if (route.what === "inherited") return routeWords(route);
    return `${routeWords(route)}, ${route.what === "values" && !route.group ? "specific values" : itemWords(route, 3)}`;
  };
  const blocks = STATUS_HEADINGS.filter(([status]) => byStatus.has(status)).map(([status, heading]) => {
    const kinds = Array.from(
      groupBy(byStatus.get(status) ?? [], ({ route }) => wordsFor(route)),
      ([words, own]) => ({
        words,
        people: [...new Set(own.map(({ user }) => user))],
      }),
    );
    const lines = kinds
      .sort((a, b) => b.people.length - a.people.length)
      .map(({ words, people }) => `  ${words}: ${firstFew(people, 3, nameOf)}`);
    return [byStatus.size > 1 || status ? heading : "Routes", ...lines];
  });
  return [[peopleSummary(explanation)], ...blocks];
}

function nameOf(user: Account): string {
  return user.disabled ? `${label(user)} (disabled)` : label(user);
}

function routeLines(route: Route, all: readonly Route[], dimension: Named, most: number): string[] {
  const { chains = [] } = route;
  const about = (grant: Chain["from"], values: readonly Named[] = []): string[] => [
    ...declarationWords(grant),
    ...grantedWords(grant, values, most),
  ];
  return [
    `  ${routeWords(route)}: ${given(route, all, most)}`,
    ...about(route, route.values).map((words) => `    ${words}`),
    ...chains
      .slice(0, most)
      .flatMap((chain) => [
        `    ${chainWords(chain, dimension)}`,
        ...about(chain.from).map((words) => `      ${words}`),
      ]),
    ...(chains.length > most ? [`    and under ${counted(chains.length - most, "more grant")}`] : []),
  ];
}

/** "granted 2027-03-01 by dimsync, pull request #12 (approved by maria)". It names values only where they differ. */
function grantedWords({ granted = [] }: Chain["from"], every: readonly Named[], most: number): string[] {
  return granted.slice(0, most).map((event) => {
    const { time, values, cause, source } = event;
    if (cause === "joined") return `joined the group by ${dayOf(time)}`;
    const which = values.length > 0 && values.length !== every.length ? `${firstFew(values, most, label)} ` : "";
    return source === "portal"
      ? `${which}granted in the portal by ${dayOf(time)}`
      : `${which}granted ${dayOf(time)} ${sourceWords(event)}`;
  });
}

function given(route: Route, all: readonly Route[], most: number): string {
  if (route.what !== "inherited") return itemWords(route, most);
  const names = firstFew(route.values, most, label);
  if (!names && all.some(({ what }) => what === "all")) return "no further values";
  if (!route.complete)
    return `${names && `${names}, and `}whatever ${names && "else "}the parent dimension passes down`;
  const pooled = !route.chains && all.some((other) => other !== route && other.what === "inherited");
  return names ? `${names}${pooled ? " (by all inherited routes together)" : ""}` : "no further values";
}
