import type { Account } from "../effective/account.js";
import type { DimensionExplanation, Explanation, UserExplanation } from "../effective/explain.js";
import type { Route } from "../effective/routes.js";
import { groupBy } from "../model/collections.js";
import { label } from "../model/named.js";
import { counted, firstFew } from "../model/words.js";
import { ACCOUNT_TYPES, declarationWords, routeWords, shareWords } from "./route-words.js";
import { page, paragraph, type Screen } from "./screen.js";
import { terminalText } from "./terminal-text.js";

export function explainText(explanation: Explanation, screen: Screen): string {
  const blocks = "user" in explanation ? userBlocks(explanation) : dimensionBlocks(explanation);
  const { missing } = explanation;
  if (missing.length > 0) blocks.push(["This answer is incomplete:", ...missing.map((gap) => `  ${gap}`)]);
  return page(blocks.map((block) => laidOut(block, screen)));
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
  const reaches = dimensions.map(({ dimension, all, values, routes }) => [
    label(dimension),
    ...routes.flatMap((route) => routeLines(route, routes)),
    ...(all && values.length > 0 ? [`  today these are ${firstFew(values, 10, label)}`] : []),
  ]);
  return [heading, ...(reaches.length > 0 ? reaches : [["No access was found."]])];
}

/** People with the very same routes share a block. */
function dimensionBlocks({ dimension, value, people }: DimensionExplanation): string[][] {
  const subject = value ? `${label(value)} in ${label(dimension)}` : label(dimension);
  const unsure = value ? people.filter(({ routes }) => routes.every(({ complete }) => !complete)).length : 0;
  const sure = people.length - unsure;
  const maybe = unsure > 0 ? `, and ${counted(unsure, "more", "more")} may inherit it` : "";
  const described = people.map(({ user, routes }) => ({
    user,
    lines: routes.flatMap((route) => routeLines(route, routes)),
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

function routeLines(route: Route, all: readonly Route[]): string[] {
  return [`  ${routeWords(route)}: ${given(route, all)}`, ...declarationWords(route).map((words) => `    ${words}`)];
}

function given(route: Route, all: readonly Route[]): string {
  if (route.what !== "inherited") return shareWords(route);
  if (all.some(({ what }) => what === "all")) return "no further values";
  if (!route.complete) return "whatever the parent dimension passes down";
  const names = route.values.map(label).join(", ") || "no further values";
  return all.filter(({ what }) => what === "inherited").length > 1
    ? `${names} (by all inherited routes together)`
    : names;
}
