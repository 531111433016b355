import { counted } from "../../model/words.js";
import { openDetails } from "./details.js";
import { element } from "./element.js";
import { legend } from "./marks.js";
import type { PageData } from "./page-data.js";
import { isHolder, Rows, type Subject } from "./rows.js";
import { type Selection, searcher } from "./search.js";
import { Section } from "./section.js";

const TYPING_PAUSE_MS = 120;

const data: PageData = JSON.parse(document.getElementById("data")?.textContent ?? "");
const dimensions = data.dimensions.map((dimension) => new Rows(data, dimension));
const open = (subject: Subject): void => openDetails(subject, data, dimensions);
const sections = data.dimensions.map((dimension) => new Section({ data, dimension, open }));

const search = element("input", {
  type: "search",
  placeholder: "Search for a person, group or value",
  "aria-label": "Search",
});
const byHolder = element("input", { type: "radio", name: "rows", checked: "" });
const byPerson = element("input", { type: "radio", name: "rows" });
const choice = element("fieldset", { "aria-label": "Rows" }, [
  element("label", {}, [byHolder, "Groups and direct grants"]),
  element("label", {}, [byPerson, "People"]),
]);
const status = element("p", { role: "status" });

function everything(rows: Rows): Selection {
  return {
    rows: byPerson.checked ? rows.people : rows.holders,
    columns: [...rows.dimension.values.keys()],
    byValue: false,
  };
}

function update(): void {
  const query = search.value.trim();
  const selections = dimensions.map(query ? searcher(data, query) : everything);
  for (const [at, selection] of selections.entries()) sections[at]?.show(selection, query !== "");
  choice.disabled = query !== "";
  status.textContent = query ? summary(query, selections) : "";
}

function summary(query: string, selections: Selection[]): string {
  const found = selections.filter(({ rows }) => rows.length > 0);
  if (found.length === 0) return `No access matches “${query}”.`;
  const people = new Set(
    found.flatMap(({ rows }) => rows.map(({ subject }) => subject).filter((one) => !isHolder(one))),
  );
  return `“${query}”: ${counted(people.size, "person", "people")} in ${counted(found.length, "dimension")}.`;
}

let pause: number | undefined;
search.addEventListener("input", () => {
  clearTimeout(pause);
  pause = setTimeout(update, TYPING_PAUSE_MS);
});
choice.addEventListener("change", update);

addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details")) details.open = true;
  for (const section of sections) section.drawWhole();
});
addEventListener("afterprint", () => {
  for (const section of sections) section.draw();
});

const controls = element("div", { class: "controls", role: "search" }, [search, choice, legend()]);
document.getElementById("review")?.append(controls, status, ...sections.map((section) => section.element));
update();
