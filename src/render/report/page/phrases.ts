// The small pieces that every view is made of. Each name is a link to its own answer.

import { counted, figure } from "../../../model/words.js";
import { type Child, element, inlineDisclosure, joined, longList, small } from "./element.js";
import { amount, folded, summed } from "./fold.js";
import type { Change, Dimension, Grant, Holder, Person, Route, Share, Value } from "./report.js";

export function countedPeople(count: number): string {
  return counted(count, "person", "people");
}

export function link(address: string, name: string): HTMLElement {
  return element("a", { href: `#${address}` }, [element("bdi", {}, [name])]);
}

export function tag(words: string, tone = ""): HTMLElement {
  return element("span", { class: `tag ${tone}` }, [words]);
}

export function valueLink({ id, name, dimension, gone }: Value): HTMLElement {
  if (gone) return element("span", {}, [element("bdi", {}, [name]), " ", tag("deleted")]);
  return dimension.covered ? link(`value/${dimension.id}/${id}`, name) : element("bdi", {}, [name]);
}

export function personLink({ id, name, disabled }: Person): HTMLElement {
  return element("span", {}, [link(`user/${id}`, name), disabled && " ", disabled && tag("disabled")]);
}

export function addressOf({ kind, id }: Holder): string {
  return kind === "admins" ? "admins" : `${kind === "user" ? "user" : "group"}/${id}`;
}

export function holderLink(holder: Holder): HTMLElement {
  const { kind, name, members } = holder;
  if (kind !== "user") return link(addressOf(holder), name);
  return members[0] ? personLink(members[0]) : element("bdi", {}, [name]);
}

const MOST_NAMES = 3;

export function peopleList(people: readonly Person[], name = personLink): HTMLElement {
  return longList("names", people, 200, (person) => [name(person)]);
}

/** A few people by name, or a count that opens into names. */
export function peopleCell(people: readonly Person[], name = personLink): Child[] {
  if (people.length <= MOST_NAMES) return people.length > 0 ? joined(people.map((one) => name(one))) : ["nobody"];
  return [inlineDisclosure(countedPeople(people.length), () => peopleList(people, name))];
}

/** The holder of a route, as the first cell of a row. */
export function throughCell({ grants }: Pick<Route, "grants">): Child[] {
  if (grants.length === 0) return ["No grant explains it"];
  const names = grants.map(({ holder }) => (holder.kind === "user" ? "Direct grant" : holderLink(holder)));
  return [...joined(names, " or "), grants[0]?.holder.kind === "all-access" && small(" All Access")];
}

/** Some values in words, with whole branches folded. */
function valuesCell(values: ReadonlySet<Value>, dimension: Dimension): Child[] {
  const parts = folded(values);
  const names = (): Child[] =>
    joined(
      parts.map(({ value, count }) =>
        element("span", {}, [valueLink(value), count !== null && `: ${amount(count, dimension)}`]),
      ),
      " · ",
    );
  if (parts.length <= MOST_NAMES + 1) return names();
  return [inlineDisclosure(summed(values, dimension), () => element("p", {}, names()))];
}

/** What a grant or a route gives. `open`: it may inherit more than is known. */
export function shareCell({ what, values }: Share | Change, dimension: Dimension, open: boolean): Child[] {
  if (what === "all") return [element("b", {}, ["all values"])];
  if (what === "edit") return [tag("can edit", "warn")];
  const known = valuesCell(values, dimension);
  if (what === "values") return known;
  const from = `inherited from ${dimension.parent?.name ?? "the parent dimension"}`;
  if (!open) return [...(values.size > 0 ? known : ["nothing more"]), small(` ${from}`)];
  return values.size > 0 ? [...known, small(` ${from}, and maybe more`)] : [`whatever is ${from}`];
}

const UNDECLARED = { undeclared: ["nothing declares it", "bad"], unmanaged: ["no manifest manages it", ""] } as const;
const MOST_ORIGINS = 3;

/** Why some grants exist: each reason, and then where it is written. */
export function whyCell(grants: readonly Grant[]): Child[] {
  const statuses = new Set(grants.map(({ status }) => status));
  const tags = (["undeclared", "unmanaged"] as const).flatMap((status) =>
    statuses.has(status) ? tag(UNDECLARED[status][0], UNDECLARED[status][1]) : [],
  );
  const origins = [...new Set(grants.flatMap(({ origins }) => origins))];
  const lines = origins.map(({ reason, until, place }) =>
    element("span", { class: "origin" }, [
      ...joined(
        [reason && element("bdi", {}, [reason]), until && tag(until, statuses.has("expired") ? "bad" : "")],
        " ",
      ),
      element("small", { class: "place" }, [" ", element("bdi", {}, [place])]),
    ]),
  );
  if (lines.length <= MOST_ORIGINS) return [...tags, ...lines];
  return [...tags, inlineDisclosure(`${figure(lines.length)} grants`, () => element("p", {}, lines))];
}

/** Without manifests there is no reason to give, and no column for one. */
export function whyColumn({ grants }: Dimension): string[] {
  return grants.some(({ status }) => status !== null) ? ["Why"] : [];
}

/** The top of an answer, which takes the keyboard's focus when the answer is opened. */
export function title(name: string, about: Child[]): HTMLElement {
  const heading = element("h2", { tabindex: "-1" }, [element("bdi", {}, [name])]);
  return element("div", { class: "title" }, [heading, element("p", {}, about)]);
}

export function section(heading: string, note: string, ...content: Child[]): HTMLElement {
  const top = element("h3", {}, [element("bdi", {}, [heading]), note && small(` ${note}`)]);
  return element("section", {}, [top, ...content]);
}
