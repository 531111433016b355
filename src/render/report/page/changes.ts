import { groupBy } from "../../../model/collections.js";
import { isWide } from "../../../model/diff.js";
import { figure } from "../../../model/words.js";
import { type Child, element, small, table } from "./element.js";
import { countedPeople, peopleCell, section, shareCell, tag, title } from "./phrases.js";
import { type Change, type Grant, gives, type Holder, type Report } from "./report.js";

function peopleWho(effect: Change["effect"], changes: readonly Change[]): string {
  const { size } = new Set(changes.flatMap((change) => (change.effect === effect ? change.people : [])));
  return size > 0 ? countedPeople(size) : "nobody";
}

export function changesAnswer(report: Report): Child[] {
  const { since } = report;
  if (!since) {
    const command = element("code", {}, ["dimsync report --since FILE"]);
    const how = ["Save a snapshot now, and make the next report with ", command, "."];
    return [title("What changed", ["This report was made without an older snapshot."]), element("p", {}, how)];
  }
  const part = (heading: string, effect: Change["effect"], wide?: boolean): Child => {
    const some = since.changes.filter((one) => one.effect === effect && (wide === undefined || isWide(one) === wide));
    const rows = changeTable(heading, some, report, ["People", "What", "Cause"]);
    return some.length > 0 && section(heading, peopleWho(effect, some), rows);
  };
  const lost = since.changes.some(({ effect }) => effect === "lose") ? "some" : "any";
  const sum = `${peopleWho("gain", since.changes)} gained access, and ${peopleWho("lose", since.changes)} lost ${lost}.`;
  return [
    title("What changed", [`Since ${since.time}`]),
    element("p", { class: "sum" }, [since.changes.length > 0 ? sum : "Nobody gained or lost access."]),
    part("Gained Admin rights, all values or edit", "gain", true),
    part("Gained values", "gain", false),
    part("Lost", "lose"),
  ];
}

/** The changes to one value, person or group. `shown` leaves out the column that would only repeat the answer's title. */
export function changesSection(changes: readonly Change[], report: Report, shown: Column[]): Child {
  if (!report.since) return null;
  if (changes.length === 0) return element("p", { class: "none" }, [`No change since ${report.since.time}.`]);
  const heading = `Changed since ${report.since.time}`;
  const rows = changeTable(heading, changes, report, ["Change", ...shown, "Cause"]);
  return section(heading, "", element("div", { class: "changes" }, [rows]));
}

/** What came or went because of a group's members or grants, and the values that changed where it has a grant. */
export function changesThrough(holder: Holder, { since }: Report): Change[] {
  const members = new Set(holder.members);
  return (since?.changes ?? []).flatMap((change) => {
    const { what, dimension, groups, ofValues, effect, values } = change;
    if (holder.kind === "admins" ? what === "admin" : groups.includes(holder.id)) return change;
    const mayBring = (grant: Grant): boolean =>
      grant.holder === holder &&
      grant.what !== "edit" &&
      (effect === "lose" || grant.open || [...values].some((value) => gives(grant, value)));
    const people = ofValues && dimension?.grants.some(mayBring) ? change.people.filter((one) => members.has(one)) : [];
    return people.length > 0 ? { ...change, people } : [];
  });
}

type Column = "Change" | "People" | "What" | "Cause";

/** All that one cause did to the same people is one row. */
function changeTable(name: string, changes: readonly Change[], { dimensions }: Report, columns: Column[]): Node {
  const rows = groupBy(changes, ({ effect, cause, people }) => `${effect} ${people.map(({ id }) => id)} ${cause}`);
  return table(name, columns, [...rows.values()], (related) => {
    const { effect, people, cause } = related[0] as Change;
    // An Admin's rights include all the rest.
    const admin = related.some(({ what }) => what === "admin");
    const lines = dimensions.flatMap((dimension) => {
      const own = admin ? [] : related.filter((change) => change.dimension === dimension);
      const shares = own.flatMap((change) => [" ", ...shareCell(change, dimension, true), extent(change)]);
      return own.length > 0 ? element("div", {}, [small(dimension.name), ...shares]) : [];
    });
    const cells: Record<Column, Child[]> = {
      Change: [effect === "gain" ? tag("+ gained", "gain") : tag("− lost", "bad")],
      People: peopleCell(people),
      What: admin ? [element("b", {}, ["Admin rights"])] : lines,
      Cause: [element("bdi", {}, [cause])],
    };
    return columns.map((column) => cells[column]);
  });
}

function extent({ effect, what, values }: Change): Child {
  return what === "all" && small(` ${figure(values.size)} ${effect === "gain" ? "more" : "fewer"} than before`);
}
