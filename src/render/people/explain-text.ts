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
import { counted, firstFew } from "../../model/words.js";
import { snapshotWords } from "../history/snapshot-words.js";
import { page, paragraph, type Screen } from "../terminal/screen.js";
import { terminalText } from "../terminal/terminal-text.js";
import { ACCOUNT_TYPES, declarationWords, itemWords } from "./route-words.js";

/** How many values a route lists in an answer about many people. */
const MOST_SHARED = 10;

export function explainText(explanation: Explanation, screen: Screen): string {
  const blocks = blocksOf(explanation);
  const { missing, portal, snapshotTime } = explanation;
  if (snapshotTime) blocks.unshift([snapshotWords({ portal, time: snapshotTime })]);
  if (missing.length > 0) blocks.push(["About this answer:", ...missing.map((gap) => `  ${gap}`)]);
  return page(blocks.map((block) => laidOut(block, screen)));
}

function blocksOf(explanation: Explanation): string[][] {
  if ("user" in explanation) return userBlocks(explanation);
  return "group" in explanation ? groupBlocks(explanation) : dimensionBlocks(explanation);
}

/** A block is a heading and lines under it, whose leading spaces are their indent. */
function laidOut([heading = "", ...lines]: string[], screen: Screen): string[] {
  return [
    ...paragraph(terminalText(heading), screen).map((line) => screen.paint("bold", line)),
    ...lines.flatMap((line) => paragraph(terminalText(line.trimStart()), screen, line.search(/\S/))),
  ];
}

function userBlocks({ user, groups, dimensions }: UserExplanation): string[][] {
  const about = [user.fullName, user.type && ACCOUNT_TYPES[user.type]].filter(Boolean).join(", ");
  const heading = [about ? `${label(user)} (${about})` : label(user)];
  if (groups.length > 0) heading.push(`Member of ${firstFew(groups, 20, label)}`);
  if (user.disabled) heading.push("The account is disabled. What follows applies once it is enabled again.");
  return [heading, ...reachBlocks(dimensions)];
}

function groupBlocks({ group, members, dimensions }: GroupExplanation): string[][] {
  const who =
    members.length > 0 ? `${counted(members.length, "member")}: ${firstFew(members, 20, nameOf)}` : "No members";
  return [[`The group ${label(group)}`, who], ...reachBlocks(dimensions)];
}

function reachBlocks(reaches: readonly Reach[]): string[][] {
  if (reaches.length === 0) return [["No access was found."]];
  return reaches.map(({ dimension, all, values, routes }) => [
    label(dimension),
    ...routes.flatMap((route) => routeLines(route, routes, dimension, Infinity)),
    ...(all && values.length > 0 ? [`  today these are ${firstFew(values, 10, label)}`] : []),
  ]);
}

/** People with the very same routes share a block. */
function dimensionBlocks({ dimension, value, people }: DimensionExplanation): string[][] {
  const subject = value ? `${label(value)} in ${label(dimension)}` : label(dimension);
  const unsure = value ? people.filter(({ routes }) => routes.every(({ complete }) => !complete)).length : 0;
  const sure = people.length - unsure;
  const maybe = unsure > 0 ? `, and ${counted(unsure, "more", "more")} may inherit it` : "";
  const described = people.map(({ user, routes }) => ({
    user,
    lines: routes.flatMap((route) => routeLines(route, routes, dimension, MOST_SHARED)),
  }));
  const blocks = Array.from(groupBy(described, ({ lines }) => JSON.stringify(lines)).values(), (alike) => [
    alike.map(({ user }) => nameOf(user)).join(", "),
    ...(alike[0]?.lines ?? []),
  ]);
  return [[`${counted(sure, "person reaches", "people reach")} ${subject}${maybe}.`], ...blocks];
}

function nameOf(user: Account): string {
  return user.disabled ? `${label(user)} (disabled)` : label(user);
}

function routeLines(route: Route, all: readonly Route[], dimension: Named, most: number): string[] {
  return [
    `  ${routeWords(route)}: ${given(route, all, most)}`,
    ...declarationWords(route).map((words) => `    ${words}`),
    ...(route.chains ?? []).flatMap((chain) => chainLines(chain, dimension)),
  ];
}

function chainLines(chain: Chain, dimension: Named): string[] {
  return [`    ${chainWords(chain, dimension)}`, ...declarationWords(chain.from).map((words) => `      ${words}`)];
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
