import { CONCERN_KINDS, type Concern, concernsOf } from "../../effective/concerns.js";
import type { Routes } from "../../effective/routes.js";
import { groupBy } from "../../model/collections.js";
import { EXPIRY_DAYS } from "../../model/expiry-window.js";
import type { Holder } from "../../model/holder.js";
import { label } from "../../model/named.js";
import type { Violation } from "../../model/rule.js";
import { clipped, counted, figure, firstFew, shortTime } from "../../model/words.js";
import { judgeRules } from "../../rules/judge-rules.js";
import { causePredicate, causeWords, type ViolationCause, violationCauses } from "../../rules/violation-causes.js";
import { itemWords } from "../people/route-words.js";
import { breakerWords } from "../rules/violation-lines.js";
import { html, type Markup } from "./markup.js";
import type { ReportInput } from "./report-input.js";

interface Check {
  title: string;
  meaning: string;
  tone: "bad" | "warn" | "note";
  needs?: "manifests" | "accounts";
}

const CHECKS: Record<Concern["kind"], Check> = {
  undeclared: {
    title: "Undeclared access",
    meaning: "Granted in the portal, but not in the manifests, or no longer.",
    tone: "bad",
    needs: "manifests",
  },
  "all-and-edit": { title: "All values and edit", meaning: "They see every value, and can edit.", tone: "warn" },
  "ignored-editor": {
    title: "Ignored holders who can edit",
    meaning: "A user map gives view only, so someone gave this by hand.",
    tone: "warn",
    needs: "manifests",
  },
  disabled: {
    title: "Grants to disabled users",
    meaning: "The access returns if the account is enabled again.",
    tone: "warn",
    needs: "accounts",
  },
  expiring: {
    title: "Grants about to expire",
    meaning: `They end within ${EXPIRY_DAYS} days.`,
    tone: "note",
    needs: "manifests",
  },
  covered: {
    title: "Grants that a group covers",
    meaning: "These direct grants add nothing, and outlast the membership.",
    tone: "note",
  },
  unmanaged: {
    title: "Unmanaged access",
    meaning: "No manifest declares these grants or takes them back.",
    tone: "note",
    needs: "manifests",
  },
};

const BROKEN_RULES: Check = { title: "Broken rules", meaning: "", tone: "bad", needs: "manifests" };
const RULES_IN_DOUBT: Check = {
  title: "Rules that could not be checked in full",
  meaning: "They may be broken in ways that are not listed.",
  tone: "warn",
};

const UNCHECKED = { manifests: "no manifests were read", accounts: "the portal does not list its users" };
/** A longer list starts folded, so that every heading is in sight. */
const MOST_OPEN = 6;
const MOST_VALUES = 4;

/** A line for each kind of finding that has any. A check that could not be made says so, and never counts as passed. */
export function reportFindings(input: ReportInput, routes: Routes): Markup[] {
  const known = { manifests: input.desired !== null, accounts: input.snapshot.directory.user.refusal === null };
  const byKind = groupBy(concernsOf(input, routes), ({ kind }) => kind);
  const found = CONCERN_KINDS.flatMap((kind) => {
    const concerns = byKind.get(kind);
    if (!concerns) return [];
    return finding(
      CHECKS[kind],
      figure(concerns.length),
      kind === "unmanaged" ? perDimension(concerns) : concerns.map(item),
    );
  });
  const broken = ruleFindings(input);
  const empty = [
    ...(broken.length === 0 && (input.rules.length > 0 || !known.manifests) ? [BROKEN_RULES] : []),
    ...CONCERN_KINDS.filter((kind) => !byKind.has(kind)).map((kind) => CHECKS[kind]),
  ];
  const leads = groupBy(empty, ({ needs }) =>
    needs && !known[needs] ? `Not checked, because ${UNCHECKED[needs]}` : "None found",
  );
  const rest = Array.from(leads, ([lead, checks]) => {
    return html`<p class="checked"><b>${lead}:</b> ${checks.map(({ title }) => title.toLowerCase()).join(" · ")}</p>`;
  });
  return [...broken, ...found, ...rest];
}

/** A finding for each rule that is broken, with an item for each cause. Then what is in doubt, and what is waived. */
function ruleFindings({ rules, snapshot, desired }: ReportInput): Markup[] {
  const { violations, waived, doubts } = judgeRules(rules, snapshot, [], desired);
  const perRule = (all: Violation[], lead: string, toneOf: (first: Violation) => Check["tone"]): Markup[] =>
    Array.from(
      groupBy(all, ({ rule }) => rule),
      ([rule, own]) => {
        const causes = violationCauses(own);
        const breakers = breakerWords(own);
        const meaning = `${breakers}, ${counted(causes.length, "cause")}`;
        const check = { title: `${lead}: ${rule}`, meaning, tone: toneOf(own[0] as Violation) };
        return finding(check, breakers.replace(/ .*/, ""), causes.map(causeItem));
      },
    );
  const unsure = doubts.map(({ message, hint }) => html`<li>${message}. <small>${hint ?? ""}</small></li>`);
  return [
    ...perRule(violations, "Broken rule", ({ level }) => (level === "error" ? "bad" : "warn")),
    ...(unsure.length > 0 ? [finding(RULES_IN_DOUBT, figure(unsure.length), unsure)] : []),
    ...perRule(waived, "Waived", () => "note"),
  ];
}

function causeItem(cause: ViolationCause): Markup {
  const { kind, people, origin, waivedUntil } = cause;
  const place = origin && `${origin.file}:${origin.line}`;
  const notes = [origin?.reason, waivedUntil && `waived until ${shortTime(waivedUntil)}`, place].filter(Boolean);
  const why = html`<small>${notes.join(" · ")}</small>`;
  if (kind === "require") return html`<li><bdi>${causeWords(cause)}</bdi> ${why}</li>`;
  const names = people.map((one, at) => html`${link({ kind: "user", ...one })}${at < people.length - 1 && ","}`);
  const what = html`<bdi>${causePredicate(cause)}</bdi> ${why}`;
  if (people.length === 1) return html`<li>${names} ${what}</li>`;
  return html`<li>${counted(people.length, "person", "people")} ${what}<div>${names}</div></li>`;
}

function finding({ title, meaning, tone }: Check, count: string, items: Markup[]): Markup {
  const many = items.length > MOST_OPEN;
  return html`<details class="finding ${tone}${many && " many"}"${!many && " open"}>
<summary><span class="count">${count}</span> <b>${title}</b> <small>${meaning}</small></summary>
<ul>${items}</ul></details>`;
}

function link(holder: Holder): Markup {
  return html`<a href="#${holder.kind}/${String(holder.id)}"><bdi>${label(holder)}</bdi></a>`;
}

function item({ kind, holder, dimension, items, groups, origin }: Concern): Markup {
  const what = items.map((item) => itemWords(item, MOST_VALUES)).join(", ");
  const note = origin?.expires
    ? `${origin.expired ? "expired" : "expires"} ${shortTime(origin.expires)}`
    : groups.length > 0 && `${kind === "covered" ? "also" : "added up"} through ${firstFew(groups, 3, label)}`;
  return html`<li>${link(holder)}${holder.kind === "group" && " (group)"}
in <bdi>${label(dimension)}</bdi>: <bdi>${clipped(what, 200)}</bdi>${note && html` <small>${note}</small>`}</li>`;
}

/** A dimension that a user map feeds can have thousands of these, and none is news. */
function perDimension(concerns: readonly Concern[]): Markup[] {
  return Array.from(
    groupBy(concerns, ({ dimension }) => label(dimension)),
    ([name, own]) => html`<li><bdi>${name}</bdi>: ${counted(own.length, "grant")}
<small>${firstFew(own, 3, ({ holder }) => label(holder))}</small></li>`,
  );
}
