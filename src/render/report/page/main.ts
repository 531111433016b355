// The address after "#" says what is shown, so Back works and an answer can be bookmarked.

import { memoize } from "../../../model/collections.js";
import { changesAnswer } from "./changes.js";
import { type Child, element, unfold } from "./element.js";
import { finder } from "./finder.js";
import { grantsAnswer, membersAnswer } from "./grants.js";
import { groupAnswer, personAnswer } from "./person-answer.js";
import { title } from "./phrases.js";
import { openReport } from "./report.js";
import { valueAnswer } from "./value-answer.js";

type Tab = "findings" | "values" | "people" | "changes" | "grants";

const byId = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;
const report = openReport(JSON.parse(byId("data").textContent ?? ""));
const [findings, view, paper] = [byId("findings-view"), byId("view"), byId("paper")];
const answer = element("div", { class: "answer" });
const finderOf = memoize((kind: "values" | "people") => finder(kind, report));

const HINTS = {
  values: ["Who sees a value?", "Search for one, or unfold the list. The answer names everyone, and says how and why."],
  people: ["What does a person see?", "Search for someone, or for a group. The answer names every value and route."],
} as const;

/** The tab that the address belongs to, and the answer about the one value, person or group that it names. */
function addressed(): { tab: Tab; subject: Child[] | null } {
  const [kind = "", ...ids] = location.hash.slice(1).split("/");
  const [id, valueId] = ids.map(Number);
  if (kind === "value") {
    const value = report.dimensions.find((each) => each.id === id)?.values.find((each) => each.id === valueId);
    return { tab: "values", subject: value ? valueAnswer(value, report) : null };
  }
  if (kind === "user") {
    const person = report.people.find((each) => each.id === id);
    const none = [title("No such account", [`The portal lists no user with the id ${id}.`])];
    return { tab: "people", subject: person ? personAnswer(person, report) : none };
  }
  if (kind === "group" || kind === "admins") {
    const holder = report.holders.find((each) =>
      each.kind === "admins" ? kind === "admins" : each.kind !== "user" && each.id === id,
    );
    return { tab: "people", subject: holder ? groupAnswer(holder, report) : null };
  }
  const tab = (["values", "people", "changes", "grants"] as const).find((each) => each === kind);
  return { tab: tab ?? "findings", subject: null };
}

function show(): { tab: Tab; subject: Child[] | null } {
  const { tab, subject } = addressed();
  for (const link of document.querySelectorAll<HTMLAnchorElement>("nav a")) {
    link.ariaCurrent = link.hash === `#${tab}` ? "page" : null;
  }
  byId("print").textContent = subject ? "Print this answer" : "Print the report";
  findings.hidden = tab !== "findings";
  view.hidden = tab === "findings";
  const beside = tab === "values" || tab === "people";
  const whole = tab === "changes" ? changesAnswer(report) : tab === "grants" ? grantsAnswer(report, "screen") : [];
  const content = subject ?? (beside ? [title(HINTS[tab][0], [HINTS[tab][1]])] : whole);
  answer.replaceChildren(element("div", {}, content));
  // A list that stays in the document keeps its scroll position.
  if (!beside) view.replaceChildren(answer);
  else if (view.firstChild !== finderOf(tab)) view.replaceChildren(finderOf(tab), answer);
  return { tab, subject };
}

addEventListener("hashchange", () => {
  const { tab, subject } = show();
  const search = subject ? null : view.querySelector("input");
  (search ?? (tab === "findings" ? findings : answer).querySelector("h2"))?.focus({ preventScroll: true });
  scrollTo(0, Math.min(scrollY, document.querySelector("header")?.offsetHeight ?? 0));
  if (subject && answer.getBoundingClientRect().top > innerHeight / 2) answer.scrollIntoView();
});

addEventListener("beforeprint", () => {
  const { subject } = addressed();
  const parts = subject
    ? [subject]
    : [report.since ? changesAnswer(report) : [], grantsAnswer(report, "paper"), membersAnswer(report)];
  const found = subject ? [] : [element("div", {}, [...findings.cloneNode(true).childNodes])];
  paper.replaceChildren(...found, ...parts.map((part) => element("div", { class: "answer" }, part)));
  for (const details of paper.querySelectorAll<HTMLDetailsElement>(".finding")) details.open = true;
  unfold(paper);
  // When it prints, Chromium searches the whole document for the target of each link, which takes minutes.
  for (const link of paper.querySelectorAll("a")) link.removeAttribute("href");
});
addEventListener("afterprint", () => paper.replaceChildren());
byId("print").addEventListener("click", () => print());

byId("tabs").hidden = false;
show();
