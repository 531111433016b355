import type { ApplyResult, CallResult, Outcome } from "../../model/apply-result.js";
import { groupBy } from "../../model/collections.js";
import { holderLabel } from "../../model/holder.js";
import { label } from "../../model/named.js";
import type { Change } from "../../model/plan.js";
import { isHeldBack } from "../../model/withheld.js";
import { counted, figure } from "../../model/words.js";
import { firstLines } from "../terminal/lists.js";
import { type Colour, page, paragraph, type Screen } from "../terminal/screen.js";
import { terminalText } from "../terminal/terminal-text.js";
import { changeRows } from "./plan-text.js";

const MOST_CALLS = 20;

const OUTCOMES: [Outcome, words: string][] = [
  ["done", "done"],
  ["failed", "failed"],
  ["unknown", "of unknown outcome"],
  ["held", "held back"],
  ["unsent", "not sent"],
];

/** What a run did. Where it fell short, the access that should be gone and is not comes first. */
export function applyText(result: ApplyResult, screen: Screen): string {
  const { calls, counts, plan, journal, mismatches } = result;
  // Errors that left some dimensions out are told by themselves.
  const ok = result.ok || (mismatches?.length === 0 && !result.stopped);
  if (ok && calls.length === 0) return plan.calls.length > 0 ? "Nothing to do: this plan has been applied.\n" : "";
  const earlier = plan.calls.length - calls.length;
  const resumed = earlier > 0 ? ` (${figure(earlier)} had been made before)` : "";
  const record = journal === null ? [] : [`Journal: ${terminalText(journal)}`];
  const sum = (colour: Colour, text: string): string[] => [
    ...paragraph(text, screen).map((line) => screen.paint(colour, line)),
    ...record,
  ];
  const partly = plan.withheld?.some(isHeldBack) ? ", apart from what is withheld" : "";
  const applied = `Applied ${counted(calls.length, "call")}${resumed}. Read back: the portal matches${partly}.`;
  if (ok) return page([sum(result.ok && !partly ? "green" : "yellow", applied)]);

  const tally = OUTCOMES.flatMap(([outcome, words]) => (counts[outcome] ? `${figure(counts[outcome])} ${words}` : []));
  const unchecked = counts.done === calls.length && !mismatches ? " The portal could not be read back." : "";
  return page([
    ...(counts.done < calls.length ? callBlocks(calls, screen) : []),
    mismatchBlock(mismatches ?? [], screen),
    sum("red", `Not finished. Of ${counted(calls.length, "call")}${resumed}: ${tally.join(", ")}.${unchecked}`),
  ]);
}

function callBlocks(calls: CallResult[], screen: Screen): string[][] {
  const isPending = ({ revocation, outcome }: CallResult): boolean => revocation && outcome !== "done";
  const block = (title: string, colour: Colour, some: CallResult[], withOutcome = false): string[] => {
    if (some.length === 0) return [];
    const lines = firstLines(some, MOST_CALLS, screen, (call) => paragraph(callLine(call, withOutcome), screen, 2));
    return [screen.paint(colour, `${title} (${figure(some.length)})`), ...lines];
  };
  const others = groupBy(calls, (call) => (isPending(call) ? null : call.outcome));
  return [
    block("Revocations still pending", "red", others.get(null) ?? [], true),
    block("Failed", "red", others.get("failed") ?? []),
    block("Sent, with unknown outcome", "red", others.get("unknown") ?? []),
    block("Held back", "yellow", others.get("held") ?? []),
    block("Not sent", "yellow", others.get("unsent") ?? []),
    block("Done", "green", others.get("done") ?? []),
  ];
}

function callLine({ dimension, holder, text, outcome, detail }: CallResult, withOutcome: boolean): string {
  const notes = [withOutcome && OUTCOMES.find(([one]) => one === outcome)?.[1], detail].filter(Boolean).join(", ");
  return terminalText(`${label(dimension)}, ${holderLabel(holder)}: ${text}${notes && ` (${notes})`}`);
}

function mismatchBlock(mismatches: Change[], screen: Screen): string[] {
  if (mismatches.length === 0) return [];
  const title = "Every call was accepted, but the portal does not match. Still to do:";
  const dimensions = groupBy(mismatches, ({ dimension }) => terminalText(label(dimension)));
  return [
    ...paragraph(title, screen),
    ...[...dimensions].flatMap(([name, on]) => [name, ...changeRows(on, screen, MOST_CALLS)]),
  ];
}
