import { element } from "./element.js";
import { isUntold, type Row, waysTo } from "./rows.js";

/** Each has a shape of its own, so colour is never all that tells them apart. */
const MARKS = {
  all: ["■", "all values"],
  values: ["●", "granted by name"],
  inherited: ["◇", "inherited"],
  untold: ["?", "may be inherited"],
  undeclared: ["▲", "undeclared"],
} as const;

export function cell(row: Row, value: number): HTMLElement {
  const ways = waysTo(row, value);
  const widest = (["all", "values", "inherited"] as const).find((kind) => ways.some(({ what }) => what === kind));
  if (!widest && !isUntold(row)) return element("td", { class: "mark" });
  const kind = !widest ? "untold" : ways.some(({ undeclared }) => undeclared) ? "undeclared" : widest;
  const [shape, meaning] = MARKS[kind];
  const title = [meaning, ...new Set(ways.map(({ route }) => route))].join(", ");
  return element("td", { class: `mark ${kind}`, title, "aria-label": title }, [shape]);
}

export function legend(): HTMLElement {
  const items = Object.entries(MARKS).map(([kind, [shape, meaning]]) =>
    element("li", {}, [element("span", { class: `mark ${kind}`, "aria-hidden": "true" }, [shape]), meaning]),
  );
  return element("ul", { class: "legend", "aria-label": "Legend" }, items);
}
