import { CONCERN_KINDS, type Concern } from "../effective/concerns.js";
import { groupBy } from "../model/collections.js";
import { EXPIRY_DAYS } from "../model/expiry-window.js";
import { label } from "../model/named.js";
import { clipped, counted, figure, firstFew, shortTime } from "../model/words.js";
import { html, type Markup } from "./markup.js";
import { shareWords } from "./route-words.js";

const HEADINGS: Record<Concern["kind"], [title: string, meaning: string]> = {
  undeclared: ["Undeclared access", "Granted in the portal, but not in the manifests, or no longer."],
  disabled: ["Grants to disabled users", "The access returns if the account is enabled again."],
  covered: ["Covered by a group", "These direct grants add nothing, and outlast the membership."],
  expiring: ["Grants about to expire", `They end within ${EXPIRY_DAYS} days.`],
  unmanaged: ["Unmanaged access", "No manifest declares these grants or takes them back."],
};

const NEEDS_MANIFESTS: ReadonlySet<Concern["kind"]> = new Set(["undeclared", "expiring", "unmanaged"]);
const SHOWN_AT_FIRST = 4;
const MOST_VALUES = 8;

interface Known {
  manifests: boolean;
  accounts: boolean;
}

/** A card for each kind of finding. A check that could not be made says so, and never shows a nought. */
export function reviewFindings(concerns: readonly Concern[], known: Known): Markup[] {
  const byKind = groupBy(concerns, ({ kind }) => kind);
  return CONCERN_KINDS.filter((kind) => kind !== "unmanaged" || byKind.has(kind)).map((kind) => {
    const [title, meaning] = HEADINGS[kind];
    if (NEEDS_MANIFESTS.has(kind) && !known.manifests) return quiet("?", title, "Not checked: no manifests were read.");
    if (kind === "disabled" && !known.accounts)
      return quiet("?", title, "Not checked: the portal does not list its users.");
    const found = byKind.get(kind) ?? [];
    if (found.length === 0) return quiet("0", title, "None found.");
    const items = kind === "unmanaged" ? perDimension(found) : found.map(item);
    const shown = kind === "unmanaged" ? 1 : SHOWN_AT_FIRST;
    const rest = items.slice(shown);
    return html`<section class="finding ${kind}"><h3><span class="count">${figure(found.length)}</span> ${title}</h3>
<p>${meaning}</p><ul>${items.slice(0, shown)}</ul>
${rest.length > 0 && html`<details><summary>${figure(rest.length)} more</summary><ul>${rest}</ul></details>`}</section>`;
  });
}

function quiet(count: string, title: string, text: string): Markup {
  return html`<section class="finding quiet"><h3><span class="count">${count}</span> ${title}</h3><p>${text}</p></section>`;
}

function item({ holder, dimension, shares, groups, origin }: Concern): Markup {
  const what = shares.map((share) => shareWords(share, MOST_VALUES)).join(", ");
  const note = origin?.expires
    ? `${origin.expired ? "expired" : "expires"} ${shortTime(origin.expires)}`
    : groups.length > 0 && `also through ${firstFew(groups, 3, label)}`;
  return html`<li><b><bdi>${label(holder)}</bdi></b>${holder.kind === "group" && " (group)"}
in <bdi>${label(dimension)}</bdi>: <bdi>${clipped(what, 160)}</bdi>${note && html` <small>${note}</small>`}</li>`;
}

/** A dimension that a user map feeds can have thousands of these, and none is news. */
function perDimension(concerns: readonly Concern[]): Markup[] {
  return Array.from(
    groupBy(concerns, ({ dimension }) => label(dimension)),
    ([name, own]) => html`<li><b><bdi>${name}</bdi></b>: ${counted(own.length, "grant")}
<small>${firstFew(own, 3, ({ holder }) => label(holder))}</small></li>`,
  );
}
