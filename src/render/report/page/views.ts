import { changesAnswer } from "./changes.js";
import { type Child, element } from "./element.js";
import { grantsAnswer } from "./grants.js";
import { groupAnswer, personAnswer } from "./person-answer.js";
import { addressOf, link, title } from "./phrases.js";
import type { Report } from "./report.js";
import { valueAnswer } from "./value-answer.js";

/** What one address shows. */
export interface View {
  /** Null for an address that belongs to no tab. */
  tab: "findings" | "values" | "people" | "changes" | "grants" | null;
  /** It is about one value, person or group. */
  isAnswer: boolean;
  content: () => Child[];
}

/** `address` is what follows the "#". */
export function viewAt(address: string, report: Report): View {
  const tabView = (tab: View["tab"], content: View["content"]): View => ({ tab, isAnswer: false, content });
  switch (address) {
    case "":
    case "findings":
      return tabView("findings", () => []);
    case "values":
      return tabView("values", () => [
        title("Who sees a value?", [
          "Search for one, or unfold the list. The answer names everyone, and says how and why.",
        ]),
      ]);
    case "people":
      return tabView("people", () => [
        title("What does a person see?", [
          "Search for someone, or for a group. The answer names every value and route.",
        ]),
      ]);
    case "changes":
      return tabView("changes", () => changesAnswer(report));
    case "grants":
      return tabView("grants", () => grantsAnswer(report, "screen"));
    default:
      return answerAt(address, report);
  }
}

function answerAt(address: string, report: Report): View {
  const [, kind, first, second] = /^(value(?=\/\d+\/)|user|group)\/(\d+)(?:\/(\d+))?$/.exec(address) ?? [];
  const answer = (tab: View["tab"], content: View["content"]): View => ({ tab, isAnswer: true, content });
  const missing = (tab: View["tab"], heading: string, why: string): View =>
    answer(tab, () => [title(heading, [why]), element("p", {}, [link("findings", "Go to the findings")])]);
  const elsewhere = "It may have been deleted, or the link may be from another report.";
  if (kind === "value") {
    const dimension = report.dimensions.find(({ id, covered }) => covered && id === Number(first));
    const value = dimension?.values.find(({ id }) => id === Number(second));
    if (value) return answer("values", () => valueAnswer(value, report));
    if (!dimension)
      return missing("values", "No such dimension", `This report covers no dimension with the id ${first}.`);
    return missing("values", "No such value", `${dimension.name} has no value with the id ${second}. ${elsewhere}`);
  }
  if (kind === "user") {
    const person = report.people.find(({ id }) => id === Number(first));
    if (person) return answer("people", () => personAnswer(person, report));
    return missing("people", "No such account", `The portal lists no user with the id ${first}. ${elsewhere}`);
  }
  const holder = report.holders.find((each) => each.kind !== "user" && addressOf(each) === address);
  if (holder) return answer("people", () => groupAnswer(holder, report));
  if (kind) return missing("people", "No such group", `The portal lists no group with the id ${first}. ${elsewhere}`);
  return missing(null, "No such page", `This report has nothing at the address #${address}.`);
}
