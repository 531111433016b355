import { HISTORY_BRANCH } from "../../files/history-branch.js";
import { History } from "../../history/history.js";
import type { NameList, PastNames } from "../../history/past-names.js";
import type { LoggedRun, PastEvent } from "../../history/run-events.js";
import type { LoggedSnapshot } from "../../history/timeline.js";
import { failure } from "../../model/diagnostic.js";
import type { Log } from "../../model/log.js";
import { didYouMean } from "../../model/nearest.js";
import { counted, firstFew, quoted } from "../../model/words.js";
import { portalUrl } from "../../portal/portal-url.js";
import { pastTime } from "../../propose/dates.js";
import { checkOptions, KINDS } from "../check-options.js";
import { type FoundRecords, findRecords, recordsOf } from "../history/load-history.js";
import { FETCH } from "../load/load-snapshot.js";

export interface LogOptions {
  /** Only `url` is used, to choose the portal. It may be left out where the history has only one. */
  connection?: { url: string } | undefined;
  /** Journals, snapshots or folders of them, to read as well as the branch, `.dimsync/` and the working directory. */
  files?: readonly string[] | undefined;
  /** A username, an email address or `id:168`. What reached them through a group is included. */
  user?: string | undefined;
  /** A name or `id:60`. With `user`: only what reached that person through this group. */
  group?: string | undefined;
  dimensions?: readonly string[] | undefined;
  /** A name, a key or `id:1204`. Events about all values or inherited ones are included, since they may cover it. */
  value?: string | undefined;
  /** A date, or a span back from today such as `90d`. */
  since?: string | undefined;
}

/** Tells who was granted what and who lost it, when, and who approved. It reads no portal. */
export async function log(options: LogOptions = {}): Promise<Log> {
  const { TEXT, TEXTS } = KINDS;
  checkOptions(options, { files: TEXTS, user: TEXT, group: TEXT, value: TEXT, since: TEXT });
  const since = options.since === undefined ? -Infinity : pastTime(options.since, Date.now(), "The date for --since");
  const found = await findRecords(options.files);
  const portal = choosePortal(found, options.connection?.url);
  const records = await recordsOf(found, portal);
  const history = new History(records);
  const missing = [...found.missing, ...gapsIn(records, options.user !== undefined)];
  const events = select(history, options, missing).filter(({ time }) => Date.parse(time) >= since);
  const runs = records.filter((record) => "run" in record).length;
  return {
    version: 1,
    portal,
    history: { runs, snapshots: records.length - runs, from: records[0]?.time ?? "", to: records.at(-1)?.time ?? "" },
    events: events.map((event) => history.named(event)),
    missing,
  };
}

function choosePortal({ runs, snapshots, missing }: FoundRecords, url: string | undefined): string {
  const portals = [...new Set([...snapshots, ...runs].map(({ portal }) => portal))];
  const chosen = url ? portalUrl(url, true) : portals.length === 1 ? portals[0] : undefined;
  if (chosen && portals.includes(chosen)) return chosen;
  if (portals.length === 0) {
    const message = `There are no journals or snapshots in .dimsync/, in this folder or on a branch ${HISTORY_BRANCH}`;
    throw failure("no-snapshot", message, missing[0] ?? `Give their files or their folder. For the branch: ${FETCH}`);
  }
  const hint = `Set DIMSYNC_URL or --url to one of these: ${firstFew(portals, 5, String)}. No token is needed.`;
  throw failure("no-snapshot", chosen ? `There is no history of ${chosen}` : "The history is of several portals", hint);
}

/** The events that fit the filters. Doubts about a name are added to `notes`. */
function select(history: History, { user, group, dimensions, value }: LogOptions, notes: string[]): PastEvent[] {
  const { names } = history;
  const idOf = (list: NameList, text: string): number => {
    const [id, ...others] = names.find(list, text);
    if (id === undefined) throw unknownName(names, [list], text);
    if (others.length > 0) {
      const ids = firstFew(others, 5, (other) => `id:${other}`);
      notes.push(
        `This is about id:${id}, which had the name ${quoted(text)} last. For another that had it, give ${ids}.`,
      );
    }
    return id;
  };
  const groupId = group === undefined ? undefined : idOf("group", group);
  let wanted =
    dimensions?.map((name) => idOf("dimension", name)) ?? Array.from(names.latest("dimension").all(), ({ id }) => id);
  const values = new Map<number, number>();
  if (value !== undefined) {
    for (const id of wanted) if (names.find(id, value).length > 0) values.set(id, idOf(id, value));
    if (values.size === 0) throw unknownName(names, wanted, value);
    wanted = [...values.keys()];
  }
  return history.events(user === undefined ? undefined : idOf("user", user)).flatMap((event) => {
    const { holder, dimension } = event;
    if (groupId !== undefined && (holder.kind !== "group" || holder.id !== groupId)) return [];
    if ((dimensions || value !== undefined) && !wanted.includes(dimension)) return [];
    if (value === undefined) return event;
    const pieces = event.pieces.filter(
      (piece) => piece === values.get(dimension) || piece === "all" || piece === "inherited",
    );
    return pieces.length > 0 ? { ...event, pieces } : [];
  });
}

function unknownName(names: PastNames, lists: NameList[], text: string): Error {
  const subject = typeof lists[0] === "string" ? lists[0] : "value";
  const known = lists.flatMap((list) => Array.from(names.latest(list).all(), ({ name }) => name));
  const hint = didYouMean(text, known) ?? "It knows the names in its snapshots, and those that a run has changed.";
  return failure(`unknown-${subject}`, `The history has no ${subject} ${quoted(text)}`, hint);
}

function gapsIn(records: readonly (LoggedRun | LoggedSnapshot)[], aboutPerson: boolean): string[] {
  const runs = records.filter((record) => "run" in record);
  const headers = records.flatMap((record) =>
    "run" in record ? [] : record.added.filter((line) => line.record === "snapshot"),
  );
  const membersFrom = headers.find(({ members }) => members === "whole")?.time;
  const withoutMembers = runs.filter(
    ({ time, members, touched }) =>
      !members && !(membersFrom && membersFrom <= time) && touched.some(({ change }) => change.holder.kind === "group"),
  );
  const lastSnapshot = headers.at(-1)?.time ?? "";
  const unsure = runs.filter(
    ({ time, touched }) => time > lastSnapshot && touched.some(({ sent }) => sent.some(({ done }) => !done)),
  );
  return [
    headers.length === 0 && "There are no snapshots, so most changes that were made in the portal cannot show.",
    aboutPerson &&
      withoutMembers.length > 0 &&
      `${counted(withoutMembers.length, "run")} changed a group's access before any record of who was in it. Use --group to see those.`,
    unsure.length > 0 &&
      `${counted(unsure.length, "run")} sent calls whose outcome is not known. They show once a later snapshot confirms them.`,
  ].filter((gap) => gap !== false);
}
