// The address after "#" says what is shown, so Back works and an answer can be bookmarked.

import { memoize } from "../../../model/collections.js";
import { changesAnswer } from "./changes.js";
import { element, openedIn, unfold } from "./element.js";
import { finder } from "./finder.js";
import { grantsAnswer, membersAnswer } from "./grants.js";
import { openReport } from "./report.js";
import { type View, viewAt } from "./views.js";

const byId = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;
const report = openReport(JSON.parse(byId("data").textContent ?? ""));
const [findings, panel, paper] = [byId("findings-view"), byId("view"), byId("paper")];
const finderOf = memoize((kind: "values" | "people") => finder(kind, report));
const reportTitle = document.title;

/** One entry of the browser's history. It keeps its elements, and with them the lists that the reader has opened. */
interface Visit {
  view: View;
  content: HTMLElement;
  /** Puts back the scroll position, the search and the focus, as they were when the reader left. */
  resume?: () => void;
}

/** Browsers keep about as many entries. */
const MOST_VISITS = 50;
const visits = new Map<number, Visit>();
let focused: HTMLElement | null = null;

function currentVisit(): Visit {
  const known = visits.get(history.state);
  if (known) return known;
  // The history outlasts a reload, so a counter would give a new entry the key of an old one.
  const key = Math.random();
  history.replaceState(key, "");
  const view = viewAt(location.hash.slice(1), report);
  const content = view.tab === "findings" ? findings : element("div", { class: "answer" }, view.content());
  const visit = { view, content };
  visits.set(key, visit);
  for (const old of [...visits.keys()].slice(0, -MOST_VISITS)) visits.delete(old);
  return visit;
}

function finderBeside({ tab }: View): ReturnType<typeof finder> | null {
  return tab === "values" || tab === "people" ? finderOf(tab) : null;
}

function show({ view, content }: Visit): void {
  for (const link of document.querySelectorAll<HTMLAnchorElement>("nav a")) {
    link.ariaCurrent = link.hash === `#${view.tab}` ? "page" : null;
  }
  document.title = `${content.querySelector("h2")?.textContent} · ${reportTitle}`;
  byId("print").textContent = view.isAnswer ? "Print this answer" : "Print the report";
  findings.hidden = content !== findings;
  panel.hidden = content === findings;
  const list = finderBeside(view)?.element;
  // A list that stays in the document keeps its scroll position.
  if (list && panel.firstChild === list) panel.lastChild?.replaceWith(content);
  else panel.replaceChildren(...(list ? [list] : []), ...(content === findings ? [] : [content]));
}

function remember({ view }: Visit): () => void {
  const [top, target, resumeSearch] = [scrollY, focused, finderBeside(view)?.remember()];
  return () => {
    resumeSearch?.();
    target?.focus({ preventScroll: true });
    scrollTo(0, top);
  };
}

function start({ view, content }: Visit): void {
  const search = view.isAnswer ? null : panel.querySelector("input");
  (search ?? content.querySelector("h2"))?.focus({ preventScroll: true });
  scrollTo(0, Math.min(scrollY, document.querySelector("header")?.offsetHeight ?? 0));
  if (view.isAnswer && content.getBoundingClientRect().top > innerHeight / 2) content.scrollIntoView();
}

let shown = currentVisit();
// The browser would scroll before the earlier view is back.
history.scrollRestoration = "manual";
addEventListener("focusin", ({ target }) => {
  focused = target as HTMLElement;
});
addEventListener("hashchange", () => {
  shown.resume = remember(shown);
  shown = currentVisit();
  show(shown);
  if (shown.resume) shown.resume();
  else start(shown);
});

addEventListener("beforeprint", () => {
  const { view, content } = shown;
  const parts = view.isAnswer
    ? [view.content()]
    : [report.since ? changesAnswer(report) : [], grantsAnswer(report, "paper"), membersAnswer(report)];
  const found = view.isAnswer ? [] : [element("div", {}, [...findings.cloneNode(true).childNodes])];
  paper.replaceChildren(...found, ...parts.map((part) => element("div", { class: "answer" }, part)));
  for (const details of paper.querySelectorAll<HTMLDetailsElement>(".finding")) details.open = true;
  unfold(paper, openedIn(content));
  // When it prints, Chromium searches the whole document for the target of each link, which takes minutes.
  for (const link of paper.querySelectorAll("a")) link.removeAttribute("href");
});
addEventListener("afterprint", () => paper.replaceChildren());
byId("print").addEventListener("click", () => print());

byId("tabs").hidden = false;
show(shown);
