import { groupBy } from "../../../model/collections.js";
import { compareText } from "../../../model/named.js";
import { counted, figure } from "../../../model/words.js";
import { type Child, disclosure, element, fillInPart, joined, labelledCell, small, table } from "./element.js";
import { amount } from "./fold.js";
import {
  countedPeople,
  holderLink,
  personLink,
  section,
  shareCell,
  tag,
  title,
  valueLink,
  whyCell,
  whyColumn,
} from "./phrases.js";
import { type Dimension, enabledOn, type Grant, givesAnything, type Holder, type Report } from "./report.js";

/** One holder's grants on one dimension. */
type Row = [holder: Holder, grants: Grant[]];

/** More direct grants than this are folded away, and printed in columns. */
const MOST_DIRECT = 12;

function isExempt({ kind }: Holder): boolean {
  return kind === "admins" || kind === "all-access";
}

/** Every grant, a dimension at a time: a matrix where one fits, and otherwise words. */
export function grantsAnswer(report: Report, medium: "screen" | "paper"): Child[] {
  const exempt = report.holders
    .filter(isExempt)
    .map((holder) => element("span", {}, [holderLink(holder), ` (${countedPeople(holder.members.length)})`]));
  const about = exempt.length > 0 ? [...joined(exempt), " see everything, whatever is granted below."] : [];
  const covered = report.dimensions.filter((dimension) => dimension.covered);
  return [title("All grants", about), ...covered.map((dimension) => grantsOn(dimension, medium))];
}

function grantsOn(dimension: Dimension, medium: "screen" | "paper"): HTMLElement {
  const { name, values, parent, routes, grants } = dimension;
  const granted = grants.filter(({ holder, status, what }) => !(isExempt(holder) && what === "all" && !status));
  const breadth = ([, own]: Row): number =>
    own.reduce((sum, grant) => sum + (grant.what === "all" ? values.length + 1 : grant.values.size), 0);
  const rows = [...groupBy(granted, ({ holder }) => holder)]
    .filter(([holder]) => holder.kind !== "admins")
    .sort((a, b) => breadth(b) - breadth(a));
  const direct = rows.filter(([holder]) => holder.kind === "user");
  const many = direct.length > MOST_DIRECT;
  const first = [...rows.filter(([holder]) => holder.kind !== "user"), ...(many ? [] : direct)];

  const fits = fitsMatrix(dimension);
  const draw = (label: string, some: readonly Row[]): Node => {
    // A row of nothing but marks says less than the words "all values" do.
    const isMarked = ([, own]: Row): boolean => fits && own.every(({ what, open }) => what !== "all" && !open);
    const marked = some.filter(isMarked);
    const worded = some.filter((row) => !isMarked(row));
    return element("div", {}, [
      worded.length > 0 && listing(label, worded, dimension),
      marked.length > 0 && matrix(`${label} by value`, marked, dimension),
    ]);
  };
  const folded = (): Child =>
    medium === "paper" ? inColumns(direct, dimension) : draw(`Direct grants on ${name}`, direct);
  const seeAll = enabledOn(routes.filter(({ what }) => what === "all")).size;
  const size = amount(values.length, dimension) + (parent ? ` under ${parent.name}` : "");
  return section(
    name,
    `${size} · ${countedPeople(enabledOn(routes.filter(givesAnything)).size)} with access, ${figure(seeAll)} of them to all`,
    rows.length === 0 && element("p", { class: "none" }, ["No grant was found."]),
    first.length > 0 && draw(name, first),
    many && disclosure([counted(direct.length, "direct grant")], folded),
  );
}

const MOST_COLUMNS = 12;
/** With more, the reason goes under the holder's name. */
const MOST_COLUMNS_BESIDE_WHY = 6;
const MOST_LETTERS = 14;

/** A matrix needs every name to be legible above its column, on two lines at most. */
function fitsMatrix({ values }: Dimension): boolean {
  const isShort = (name: string): boolean =>
    name.length <= 2 * MOST_LETTERS && name.split(" ").every((word) => word.length <= MOST_LETTERS);
  return values.length > 0 && values.length <= MOST_COLUMNS && values.every(({ name }) => isShort(name));
}

function whoCell(holder: Holder): Child[] {
  return [holderLink(holder), small(` ${holder.kind === "user" ? "direct" : countedPeople(holder.members.length)}`)];
}

function givesCell(grants: readonly Grant[], dimension: Dimension): Child[] {
  const named = grants.filter(({ what }) => what === "values").flatMap(({ values }) => [...values]);
  return joined(
    [
      named.length > 0 && shareCell({ what: "values", values: new Set(named) }, dimension, false),
      ...grants.map((grant) => grant.what !== "values" && shareCell(grant, dimension, grant.open)),
    ].map((cell) => cell && element("span", {}, cell)),
    " ",
  );
}

function listing(name: string, rows: readonly Row[], dimension: Dimension): Node {
  const why = whyColumn(dimension);
  return table(name, ["Who", "Sees", ...why], rows, ([holder, grants]) => [
    whoCell(holder),
    givesCell(grants, dimension),
    ...why.map(() => whyCell(grants)),
  ]);
}

/** Each has a shape of its own, so colour is never all that tells them apart. */
const MARKS = { values: ["●", "by name"], inherited: ["◇", "inherited"], undeclared: ["▲", "undeclared"] } as const;

function matrix(name: string, rows: readonly Row[], dimension: Dimension): Node {
  const { values } = dimension;
  const why = values.length > MOST_COLUMNS_BESIDE_WHY ? [] : whyColumn(dimension);
  const used = new Set<keyof typeof MARKS>();
  const kindOf = ({ what, status }: Grant): keyof typeof MARKS =>
    status === "undeclared" || status === "expired" ? "undeclared" : what === "inherited" ? what : "values";
  const marks = (grants: Grant[]): HTMLElement[] => {
    return values.map((value) => {
      const grant = grants.find((each) => each.values.has(value));
      if (!grant) return element("td", { class: "mark" });
      const [shape, meaning] = MARKS[kindOf(grant)];
      const mark = element("span", { role: "img", "aria-label": meaning, title: meaning }, [shape]);
      return element("td", { class: `mark ${kindOf(grant)}`, "data-value": value.name }, [mark]);
    });
  };
  for (const [, grants] of rows) for (const grant of grants) if (grant.values.size > 0) used.add(kindOf(grant));

  const head = element("tr", {}, [
    element("th", { scope: "col" }, ["Who"]),
    ...values.map((value) => element("th", { scope: "col", class: "value" }, [valueLink(value)])),
    ...why.map((column) => element("th", { scope: "col" }, [column])),
  ]);
  const body = element("tbody");
  const more = fillInPart(body, rows, 40, ([holder, grants]) => {
    const edit = grants.some(({ what }) => what === "edit") && tag("can edit", "warn");
    const who = element("th", { scope: "row" }, [
      ...whoCell(holder),
      edit && " ",
      edit,
      ...(why.length > 0 ? [] : whyCell(grants)),
    ]);
    return element("tr", {}, [who, ...marks(grants), ...why.map((column) => labelledCell(column, whyCell(grants)))]);
  });
  const legend = used.size > 1 && small([...used].map((kind) => MARKS[kind].join(" ")).join(" · "));
  const whole = element("table", { class: "matrix", "aria-label": name }, [element("thead", {}, [head]), body]);
  return element("div", { class: "frame" }, [whole, legend, more]);
}

/** For paper: those with the same access for the same reason share a paragraph. */
function inColumns(rows: readonly Row[], dimension: Dimension): HTMLElement {
  const likeness = ([, grants]: Row): string =>
    JSON.stringify(
      grants.map(({ what, values, status, origins }) => [
        [what, status, Array.from(values, ({ id }) => id)],
        origins.map(({ reason, until }) => [reason, until]),
      ]),
    );
  const byPerson = rows.toSorted(([a], [b]) => compareText(a.name, b.name));
  const items = Array.from(groupBy(byPerson, likeness).values(), (alike) => {
    const grants = alike[0]?.[1] ?? [];
    const who = element("b", {}, joined(alike.map(([holder]) => holderLink(holder))));
    const why = whyCell(grants.filter(({ status }) => status !== "unmanaged"));
    return element("li", {}, [who, ": ", ...givesCell(grants, dimension), " ", element("i", {}, why)]);
  });
  return element("ul", { class: "columns" }, items);
}

/** For paper, where a group's name opens nothing. */
export function membersAnswer({ holders, dimensions }: Report): Child[] {
  const giving = new Set(dimensions.flatMap(({ grants }) => grants.map(({ holder }) => holder)));
  const items = holders
    .filter((holder) => holder.kind !== "user" && giving.has(holder))
    .map(({ name, members }) => {
      const names = members.length > 0 ? joined(members.map(personLink)) : ["nobody"];
      return element("p", { class: "members" }, [element("b", {}, [element("bdi", {}, [name])]), ": ", ...names]);
    });
  return items.length > 0 ? [title("Members", ["Of the groups that give access."]), ...items] : [];
}
