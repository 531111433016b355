import { figure, firstFew } from "../../model/words.js";
import { button, element } from "./element.js";
import { cell } from "./marks.js";
import type { PageData, PageDimension } from "./page-data.js";
import { describe, isHolder, isUntold, type Row, type Subject, seesAll } from "./rows.js";
import type { Selection } from "./search.js";
import { wayList } from "./way-list.js";

export interface Setting {
  data: PageData;
  dimension: PageDimension;
  open(subject: Subject): void;
}

/** With more columns than this, their names stand upright. */
const MOST_LEVEL_NAMES = 6;

export function matrix({ rows, columns, byValue }: Selection, setting: Setting): HTMLElement {
  const { dimension } = setting;
  const names = columns.map((at) => {
    const name = dimension.values[at] ?? "";
    return element("th", { scope: "col", class: "value", title: name }, [element("bdi", {}, [name])]);
  });
  const body = rows.map((row) => {
    const whole = isHolder(row.subject) && isUntold(row) && columns.length > 0;
    const cells = whole ? [passedDown(columns.length, dimension)] : columns.map((at) => cell(row, at));
    return element("tr", {}, [...lead(row, setting), ...cells, routeCell(row, byValue ? columns : null)]);
  });
  return table(columns.length > MOST_LEVEL_NAMES ? "upright" : "level", names, body, dimension);
}

/** The portal tells what each person inherits, and never what a group does. */
function passedDown(span: number, { parent }: PageDimension): HTMLElement {
  const words = `◇ Follows ${parent ?? "the parent dimension"}: see the people`;
  return element("td", { class: "mark inherited passed", colspan: String(span) }, [words]);
}

/** For paper, where a wide matrix does not fit: each row's values in words. */
export function listing({ rows }: Selection, setting: Setting): HTMLElement {
  const { dimension } = setting;
  const body = rows.map((row) =>
    element("tr", {}, [...lead(row, setting), element("td", {}, [wayList(row.ways, dimension)])]),
  );
  return table("listing", [], body, dimension);
}

function table(kind: string, names: HTMLElement[], body: HTMLElement[], { name }: PageDimension): HTMLElement {
  const heading = (text: string): HTMLElement => element("th", { scope: "col", class: text.toLowerCase() }, [text]);
  const head = element("tr", {}, [heading("Who"), heading("Sees"), ...names, heading("How")]);
  return element("table", { class: kind, "aria-label": name }, [
    element("thead", {}, [head]),
    element("tbody", {}, body),
  ]);
}

function lead(row: Row, { data, dimension, open }: Setting): HTMLElement[] {
  const { subject, count } = row;
  const total = dimension.values.length;
  const name = button(subject.name, { class: "name", "aria-haspopup": "dialog" }, () => open(subject));
  const fill = element("span");
  fill.style.width = `${seesAll(row) ? 100 : count && Math.max(4, (100 * count) / total)}%`;
  const amount = isUntold(row)
    ? `${count > 0 ? `${figure(count)} + ` : ""}inherited`
    : `${figure(count)} of ${figure(total)}`;
  const bar = element("span", { class: isUntold(row) ? "bar open" : "bar" }, [fill]);
  return [
    element("th", { scope: "row" }, [name, " ", element("small", {}, [describe(subject, data)])]),
    element("td", { class: "sees" }, [bar, seesAll(row) ? "all" : amount]),
  ];
}

/** A holder's route is its own name, so its row has room for what declares the grant. */
function routeCell({ subject, ways }: Row, only: number[] | null): HTMLElement {
  const wanted = ways.filter(
    ({ what, values }) => !only || what === "all" || !values || only.some((at) => values.has(at)),
  );
  const words = wanted.flatMap(({ what, route, notes }) => {
    if (what === "edit") return "can edit";
    return isHolder(subject) && notes.length > 0 ? notes : route;
  });
  return element("td", { class: "how" }, [firstFew([...new Set(words)], 3, String)]);
}
