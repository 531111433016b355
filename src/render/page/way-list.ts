import { element } from "./element.js";
import type { PageDimension } from "./page-data.js";
import type { Way } from "./rows.js";

/** Each route in full: what it gives, and what declares it. */
export function wayList(ways: readonly Way[], dimension: PageDimension): HTMLElement {
  const shared = ways.filter(({ what, values }) => what === "inherited" && values).length > 1;
  const items = ways.map((way) =>
    element("li", {}, [
      element("b", {}, [way.undeclared && "▲ ", element("bdi", {}, [way.route])]),
      `: ${given(way, dimension)}`,
      shared && way.what === "inherited" && " (by all inherited routes together)",
      ...way.notes.map((note) => element("small", {}, [note])),
    ]),
  );
  return element("ul", { class: "ways" }, items);
}

function given({ what, values }: Way, dimension: PageDimension): string {
  if (what === "all") return "all values";
  if (what === "edit") return "can edit";
  if (!values) return `whatever ${dimension.parent ?? "the parent dimension"} passes down`;
  return Array.from(values, (at) => dimension.values[at]).join(", ") || "no further values";
}
