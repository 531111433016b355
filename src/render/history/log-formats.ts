import { groupBy } from "../../model/collections.js";
import { holderLabel } from "../../model/holder.js";
import type { ApprovedPullRequest, Log, LogEvent } from "../../model/log.js";
import { label } from "../../model/named.js";
import type { Granted } from "../../model/route.js";
import { counted, dayOf, figure, firstFew } from "../../model/words.js";
import { BOM, csv } from "../csv.js";
import { page, paragraph, type Screen } from "../terminal/screen.js";
import { terminalText } from "../terminal/terminal-text.js";

const MOST_LINES = 140;
/** Of one run, or of what one snapshot found. */
const MOST_CHANGES = 20;
const MOST_NAMES = 8;

const CAUSES: Partial<Record<LogEvent["cause"], string>> = {
  expiry: "the grant expired",
  start: "the grant's start date came",
  repair: "undoing a change made in the portal",
  rollback: "a rollback",
  joined: "joined the group",
  left: "left the group",
};

/** Who made a change and on whose approval: "by dimsync, pull request #12 (approved by maria)". */
export function sourceWords(event: Granted): string {
  const { source, cause, commit, pullRequests, uncertain, uncommitted, actor } = event;
  if (source === "portal") return `in the portal${CAUSES[cause] ? `: ${CAUSES[cause]}` : ""}`;
  const requests = firstFew(pullRequests, MOST_NAMES, pullRequestWords);
  const merged = requests && `${uncertain ? "cause not known, possibly " : ""}pull request ${requests}`;
  const why = CAUSES[cause] || merged || (commit && `commit ${commit.slice(0, 10)}`);
  const who = actor && !CAUSES[cause] && !merged && `run by ${actor}`;
  return ["by dimsync", why, uncommitted && "with uncommitted changes", who].filter(Boolean).join(", ");
}

function pullRequestWords({ number, approvedBy, requestedBy }: ApprovedPullRequest): string {
  const approval = approvedBy.length > 0 ? `approved by ${approvedBy.join(" and ")}` : "no approval recorded";
  return `#${number} (${requestedBy ? `requested by ${requestedBy}, ` : ""}${approval})`;
}

/** Without `all`, it shows the latest events that fit. */
export function logText({ portal, history, events, missing }: Log, screen: Screen, all = false): string {
  const line = (text: string, indent = 0): string[] => paragraph(terminalText(text), screen, indent);
  const most = (limit: number): number => (all ? Infinity : limit);
  const count = (fits: (event: LogEvent) => boolean): string => figure(events.filter(fits).length);
  const totals = `${count(({ what }) => what === "granted")} granted and ${count(({ what }) => what === "revoked")} revoked, ${count(({ source }) => source === "portal")} of them by hand in the portal`;
  const read = `${counted(history.runs, "run")} and ${counted(history.snapshots, "snapshot")}`;
  const summary = [
    events.length > 0 ? `${counted(events.length, "event")}: ${totals}.` : "No events.",
    `The history of ${portal} has ${read}, from ${dayOf(history.from)} to ${dayOf(history.to)}.`,
  ];

  const blocks: string[][] = [];
  let [room, shown] = [most(MOST_LINES), 0];
  const occasions = groupBy(events, (event) => `${event.time} ${sourceWords(event)}`);
  for (const [heading, own] of [...occasions].reverse()) {
    const alike = [
      ...groupBy(own, (event) => `${event.what} ${accessWords(event, Infinity)} ${event.reason}`).values(),
    ];
    const listed = alike.slice(0, most(MOST_CHANGES));
    const block = [
      ...line(heading.replace(/^(\S+)T(\d\d:\d\d)\S+/, "$1 $2 UTC,")).map((text) => screen.paint("bold", text)),
      ...listed.flatMap((same) => line(changeWords(same, most(MOST_NAMES)), 2)),
      ...(listed.length < alike.length ? [`  and ${figure(own.length - listed.flat().length)} more`] : []),
    ];
    room -= block.length + 1;
    if (room < 0 && blocks.length > 0) break;
    blocks.push(block);
    shown += listed.flat().length;
  }
  const rest = `${counted(events.length - shown, "event is", "events are")} left out. Narrow the question, or add --all.`;
  return page([
    summary.flatMap((text) => line(text)),
    ...blocks.reverse(),
    shown < events.length ? line(rest) : [],
    missing.length > 0 ? ["About this answer:", ...missing.flatMap((gap) => line(gap, 2))] : [],
  ]);
}

/** One line for events that differ only in their holder. */
function changeWords(events: LogEvent[], most: number): string {
  const first = events[0] as LogEvent;
  const holders = firstFew(events, most, ({ holder }) => holderLabel(holder));
  const reason = first.reason === null ? "" : ` (${first.reason})`;
  return `${first.what === "granted" ? "+" : "-"} ${holders}  ${accessWords(first, most)}${reason}`;
}

function accessWords({ dimension, scope, edit, values }: LogEvent, most: number): string {
  const parts = [scope && `${scope} values`, firstFew(values, most, label), edit && "can edit"];
  return `${label(dimension)}: ${parts.filter(Boolean).join(", ")}`;
}

export const APPROVAL_COLUMNS = ["Pull request", "Approved by", "Requested by", "Possible pull requests"];

/** A candidate's approvers stay out of the column that an auditor will quote. */
export function approvalCells({ pullRequests, uncertain }: Pick<LogEvent, "pullRequests" | "uncertain">): string[] {
  const [request] = uncertain ? [] : pullRequests;
  const possible = uncertain ? pullRequests.map(({ url }) => url).join(" ") : "";
  return [request?.url ?? "", request?.approvedBy.join(", ") ?? "", request?.requestedBy ?? "", possible];
}

/** One row for each value, so that a spreadsheet can filter by it. */
export function logCsv({ events }: Log): string {
  const header = [
    "Time",
    "What",
    "Kind",
    "Holder",
    "Holder id",
    "Dimension",
    "Access",
    "Value",
    "Source",
    "Cause",
    "Reason",
  ];
  const rows = events.flatMap((event) => {
    const { time, what, holder, dimension, scope, edit, values, source, cause, reason, commit, actor } = event;
    const pieces = [
      ...(scope ? [[scope, ""]] : []),
      ...values.map((value) => ["value", label(value)]),
      ...(edit ? [["edit", ""]] : []),
    ];
    const start = [time, what, holder.kind, label(holder), String(holder.id), label(dimension)];
    const origin = [commit ?? "", event.uncommitted ? "yes" : "", actor ?? ""];
    return pieces.map((piece) => [...start, ...piece, source, cause, reason ?? "", ...approvalCells(event), ...origin]);
  });
  return BOM + csv([[...header, ...APPROVAL_COLUMNS, "Commit", "Uncommitted changes", "Run by"], ...rows]);
}
