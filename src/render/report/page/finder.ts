import { memoize } from "../../../model/collections.js";
import { foldName } from "../../../model/fold-name.js";
import { counted, figure } from "../../../model/words.js";
import { button, type Child, element, longList, small } from "./element.js";
import { amount } from "./fold.js";
import { countedPeople, holderLink, personLink, valueLink } from "./phrases.js";
import { enabledOn, type Holder, type Person, type Report, routesTo, type Value } from "./report.js";

const FIRST_IN_LIST = 12;
const FIRST_IN_BRANCH = 40;
const TYPING_PAUSE_MS = 100;

/** "zurich" finds Zürich. */
const plain = memoize((text: string) => foldName(text).normalize("NFD").replace(/\p{M}/gu, ""));

/** Commas and brackets only separate words, so "Patel, Priya" and "Priya Patel <priya@example.com>" find her too. */
function wordsOf(text: string): string[] {
  return text.split(/[\s,;<>]+/).filter(Boolean);
}

/** The items in whose texts every word occurs. Those in which each is a whole word come first: 41 before 417. */
function matching<T>(items: readonly T[], query: string, textsOf: (item: T) => (string | null)[]): T[] {
  const typed = wordsOf(plain(query));
  const words = typed.length > 0 ? typed : [query];
  const textOf = (item: T): string => plain(textsOf(item).join(" "));
  const found = items.filter((item) => words.every((word) => textOf(item).includes(word)));
  const rank = memoize((item: T): number => {
    if (textsOf(item).some((text) => text !== null && plain(text) === plain(query))) return 0;
    const own = wordsOf(textOf(item));
    return words.every((word) => own.includes(word)) ? 1 : 2;
  });
  return found.sort((a, b) => rank(a) - rank(b));
}

interface Finder {
  element: HTMLElement;
  /** Returns a function that brings back the search and its results as they are now. */
  remember(): () => void;
}

/** The list beside an answer. It browses one kind of thing, and its search finds every kind. */
export function finder(kind: "values" | "people", report: Report): Finder {
  const label = kind === "values" ? "Find a value" : "Find a person or a group";
  const input = element("input", { type: "search", placeholder: label, "aria-label": label, autocomplete: "off" });
  const status = element("p", { role: "status" });
  const results = element("div", { class: "results" });
  const covered = report.dimensions.filter((dimension) => dimension.covered);
  const groups = report.holders.filter((holder) => holder.kind !== "user");
  const browsing = element("div", {}, kind === "values" ? valueTrees(report) : peopleLists(groups, report.people));

  const search = (): void => {
    const query = input.value.trim();
    status.textContent = "";
    if (query === "") results.replaceChildren(browsing);
    else showMatches(query);
  };
  const showMatches = (query: string): void => {
    const values = covered.map((dimension) => ({
      dimension,
      found: matching(dimension.values, query, ({ name, key }) => [name, key]),
    }));
    const someGroups = matching(groups, query, ({ name }) => [name]);
    // Nearly everyone has the same domain, so it counts only once the "@" is typed.
    const addressPart = (email: string): string => (query.includes("@") ? email : email.replace(/@.*/, ""));
    const people = matching(report.people, query, ({ name, fullName, email }) => [name, fullName, addressPart(email)]);
    const lists = [
      values.map(({ dimension, found }) => list(dimension.name, found, (value) => valueLine(value))),
      peopleLists(someGroups, people),
    ];
    results.replaceChildren(element("div", {}, (kind === "values" ? lists : lists.reverse()).flat()));
    const count = values.reduce((sum, { found }) => sum + found.length, someGroups.length + people.length);
    status.textContent = `${count > 0 ? counted(count, "match", "matches") : "No match"} for “${query}”`;
  };
  let pause: number | undefined;
  input.addEventListener("input", () => {
    clearTimeout(pause);
    pause = setTimeout(search, TYPING_PAUSE_MS);
  });
  input.addEventListener("keydown", ({ key }) => {
    if (key !== "Enter" || input.value.trim() === "") return;
    clearTimeout(pause);
    search();
    results.querySelector("a")?.click();
  });
  search();
  const remember = (): (() => void) => {
    const [query, words, found, top] = [input.value, status.textContent, results.firstChild as Node, results.scrollTop];
    return () => {
      clearTimeout(pause);
      input.value = query;
      status.textContent = words;
      results.replaceChildren(found);
      results.scrollTop = top;
    };
  };
  return { element: element("div", { class: "finder", role: "search" }, [input, status, results]), remember };
}

function list<T>(heading: string, items: readonly T[], line: (item: T) => Child[], note = figure(items.length)): Child {
  const top = element("h2", {}, [element("bdi", {}, [heading]), small(` ${note}`)]);
  return items.length > 0 && element("section", {}, [top, longList("lines", items, FIRST_IN_LIST, line)]);
}

function row(...children: Child[]): Child[] {
  return [element("div", { class: "line" }, children)];
}

function peopleLists(groups: readonly Holder[], people: readonly Person[]): Child[] {
  return [
    list("Accounts", people, (person) => row(personLink(person), small(element("bdi", {}, [person.fullName])))),
    list("Groups", groups, (group) => row(holderLink(group), small(countedPeople(group.members.length)))),
  ];
}

function valueLine(value: Value, lead: Child = null): Child[] {
  const count = value.dimension.covered && small(countedPeople(enabledOn(routesTo(value)).size));
  return row(lead, valueLink(value), count);
}

/** Each value stands under its parent. One whose parent is unknown stands under its dimension. */
function valueTrees({ dimensions }: Report): Child[] {
  return dimensions.map((dimension) => {
    const tops = dimension.values.filter(({ parent }) => !parent);
    const some = tops.length < dimension.values.length ? " with no known parent" : "";
    return list(dimension.name, tops, branch, amount(tops.length, dimension) + some);
  });
}

function branch(value: Value): Child[] {
  if (value.children.length === 0) return valueLine(value);
  const below = element("div", { class: "below", hidden: "" });
  const toggle = button("", { class: "toggle", "aria-expanded": "false", "aria-label": `Under ${value.name}` }, () => {
    if (!below.hasChildNodes()) below.append(longList("lines", value.children, FIRST_IN_BRANCH, branch));
    below.hidden = !below.hidden;
    toggle.ariaExpanded = String(!below.hidden);
  });
  return [...valueLine(value, toggle), below];
}
