import { button, element } from "./element.js";
import type { PageData } from "./page-data.js";
import { describe, isHolder, type Rows, type Subject } from "./rows.js";
import { wayList } from "./way-list.js";

/** Opens a dialog with all that a person or a group has, on every dimension. */
export function openDetails(clicked: Subject, data: PageData, dimensions: readonly Rows[]): void {
  const person = isHolder(clicked) && clicked.kind === "user" ? data.people[clicked.members[0] ?? -1] : undefined;
  const subject = person ?? clicked;
  const parts = dimensions.flatMap((rows) => {
    const row = (isHolder(subject) ? rows.holders : rows.people).find((each) => each.subject === subject);
    return row ? [element("h3", {}, [rows.dimension.name]), wayList(row.ways, rows.dimension)] : [];
  });
  if (isHolder(subject) && subject.members.length > 0) {
    const names = subject.members.map((at) => data.people[at]?.name).join(", ");
    parts.push(element("h3", {}, ["Members"]), element("p", {}, [names]));
  }

  const about = element("small", {}, [describe(subject, data)]);
  const title = element("h2", { id: "subject" }, [element("bdi", {}, [subject.name]), " ", about]);
  const top = element("div", { class: "top" }, [title, button("Close", {}, () => dialog.close())]);
  const dialog = element("dialog", { "aria-labelledby": "subject" }, [top, ...parts]);
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
}
