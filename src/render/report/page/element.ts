import { figure } from "../../../model/words.js";

export type Child = Node | string | false | null;

/** The one way in which the page makes elements. A string is always text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  children: readonly Child[] = [],
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  for (const child of children) if (child) made.append(child);
  return made;
}

export function button(text: string, attributes: Record<string, string>, onClick: () => void): HTMLButtonElement {
  const made = element("button", { type: "button", ...attributes }, [text]);
  made.addEventListener("click", onClick);
  return made;
}

export function small(...children: Child[]): HTMLElement {
  return element("small", {}, children);
}

export function joined(items: readonly Child[], separator = ", "): Child[] {
  return items.filter(Boolean).flatMap((item, at) => (at > 0 ? [separator, item] : [item]));
}

/** How to show the rest of each thing that is shown in part. */
const unfolders = new WeakMap<Element, () => void>();

/** A disclosure whose content is made when it is first opened. With `onPaper` false, it is printed as the reader left it. */
export function disclosure(summary: Child[], content: () => Child, onPaper = true): HTMLDetailsElement {
  const details = element("details", { "data-folded": onPaper ? "" : "as-left" }, [element("summary", {}, summary)]);
  const fill = (): void => {
    if (details.childElementCount === 1) details.append(content() || "");
  };
  details.addEventListener("toggle", fill);
  unfolders.set(details, () => {
    fill();
    details.open = true;
  });
  return details;
}

/** A disclosure within a line of text. On paper its content runs on after its summary. */
export function inlineDisclosure(summary: string, content: () => Child): HTMLElement {
  const details = disclosure([summary], content);
  unfolders.set(details, () => details.replaceWith(element("span", { class: "unfolded" }, [summary, ": ", content()])));
  return details;
}

const MOST_AT_ONCE = 500;

/** Fills a list with its first items, and returns a button for more if there are more. */
export function fillInPart<T>(list: HTMLElement, items: readonly T[], first: number, make: (item: T) => Node): Child {
  let shown = 0;
  const show = (count: number): void => {
    for (const item of items.slice(shown, shown + count)) list.append(make(item));
    shown += count;
    const left = items.length - shown;
    more.textContent = left > MOST_AT_ONCE ? `Show ${MOST_AT_ONCE} more of ${figure(left)}` : `Show ${left} more`;
    if (left <= 0) more.remove();
  };
  const more = button("", { class: "more", "data-folded": "" }, () => {
    const last = list.lastElementChild;
    show(MOST_AT_ONCE);
    // The button may be gone, and the keyboard needs a place to go on from.
    last?.nextElementSibling?.setAttribute("tabindex", "-1");
    (last?.nextElementSibling as HTMLElement | null)?.focus();
  });
  unfolders.set(more, () => show(items.length));
  // A button for a mere few more would be in the way.
  show(items.length <= first * 1.5 ? items.length : first);
  return shown < items.length && more;
}

export function longList<T>(kind: string, items: readonly T[], first: number, make: (item: T) => Child[]): HTMLElement {
  const list = element("ul", { class: kind });
  return element("div", {}, [list, fillInPart(list, items, first, (item) => element("li", {}, make(item)))]);
}

const FIRST_ROWS = 40;

/** On a narrow screen the cells of a row stand one below the other, each after the name of its column. */
export function labelledCell(column: string, content: Child[]): HTMLElement {
  return element("td", { "data-column": column }, [element("div", {}, content)]);
}

/** The first cell of each row is its header. */
export function table<T>(name: string, columns: string[], rows: readonly T[], cells: (row: T) => Child[][]): Node {
  const head = columns.map((column) => element("th", { scope: "col" }, [column]));
  const cell = (content: Child[], at: number): HTMLElement => labelledCell(columns[at + 1] ?? "", content);
  const body = element("tbody");
  const more = fillInPart(body, rows, FIRST_ROWS, (row) => {
    const [first = [], ...rest] = cells(row);
    return element("tr", {}, [element("th", { scope: "row" }, first), ...rest.map(cell)]);
  });
  const whole = element("table", { "aria-label": name }, [element("thead", {}, [element("tr", {}, head)]), body]);
  return element("div", { class: "frame" }, [whole, more]);
}

/** Tells a disclosure from the others in its view, by its summary and the summaries of those around it. */
function pathOf(details: Element | null | undefined): string {
  return details ? `${pathOf(details.parentElement?.closest("details"))}\n${details.firstChild?.textContent}` : "";
}

export function openedIn(root: Element): Set<string> {
  return new Set(Array.from(root.querySelectorAll("details[open]"), pathOf));
}

/** Shows what is folded away, for paper. `opened` is what the reader has open. Unfolding can bring more that is folded. */
export function unfold(root: Element, opened: ReadonlySet<string>): void {
  for (let folded = [root]; folded.length > 0; folded = [...root.querySelectorAll("[data-folded]")]) {
    for (const each of folded) {
      const staysFolded = each.getAttribute("data-folded") === "as-left" && !opened.has(pathOf(each));
      each.removeAttribute("data-folded");
      if (!staysFolded) unfolders.get(each)?.();
    }
  }
}
