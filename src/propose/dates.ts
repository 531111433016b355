/** Dates on the command line, where a span such as `2 weeks` or `90d` counts from today. */

import type { GrantTerms } from "../edit/rewrite-grants.js";
import { parseExpiry } from "../manifest/parse-expiry.js";
import { failure } from "../model/diagnostic.js";
import { DAY_MS } from "../model/expiry-window.js";
import { quoted, shortTime } from "../model/words.js";

/** A bare `m` is left out, since it could mean minutes. */
const SPAN = /^(?:in +|\+)?(\d{1,4}|an?|one) *(d|days?|w|wks?|weeks?|mo|months?|y|yrs?|years?)$/;

/** A time to come, in milliseconds since the epoch. `what` opens the message of an error: "The expiry". */
export function futureTime(text: string, now: number, what: string): number {
  const time = timeOf(text, now, what);
  if (time > now) return time;
  throw failure("bad-date", `${what} ${quoted(text)} has passed`, "Write a day to come, or a span such as 2 weeks.");
}

/** The same for a flag such as `--since`, where a span counts backwards. */
export function pastTime(text: string, now: number, what: string): number {
  return timeOf(text, now, what, -1);
}

/** Any date, or a span. A span ends at the start of a day in UTC, as a bare date does. */
function timeOf(text: string, now: number, what: string, direction: 1 | -1 = 1): number {
  const [, count, unit] = SPAN.exec(text.normalize("NFKC").trim().toLowerCase()) ?? [];
  if (count && unit) return shifted(now, direction * (/\d/.test(count) ? Number(count) : 1), unit);

  const date = parseExpiry(text);
  if ("time" in date) return date.time;
  if (date.fault === "ambiguous") {
    throw failure("ambiguous-date", `${what} ${quoted(text)} has two readings`, `Write ${date.readings.join(" or ")}.`);
  }
  const hint =
    "Write a day such as 2027-03-31, a time with its offset such as 2027-03-31T17:00Z, or a span such as 2 weeks, 90d or 3 months.";
  throw failure("bad-date", `${what} ${quoted(text)} is not a date`, hint);
}

function shifted(now: number, count: number, unit: string): number {
  const today = new Date(Math.floor(now / DAY_MS) * DAY_MS);
  if (/^[dw]/.test(unit)) return today.getTime() + count * (unit.startsWith("w") ? 7 : 1) * DAY_MS;
  const [year, month] = [today.getUTCFullYear(), today.getUTCMonth() + count * (unit.startsWith("y") ? 12 : 1)];
  // A month after 31 January is the last day of February.
  return Math.min(Date.UTC(year, month, today.getUTCDate()), Date.UTC(year, month + 1, 0));
}

/** The reason and the dates of a request, as a manifest has them. A start that has come already is left out. */
export function termsOf(
  request: Partial<Record<"reason" | "expires" | "starts", string | undefined>>,
  now: number,
): GrantTerms {
  const reason = request.reason?.trim() ?? null;
  if (reason === "") throw failure("usage", "The reason is blank", "Say why, or leave the reason out.");
  const expires = request.expires === undefined ? null : futureTime(request.expires, now, "The expiry");
  const starts = request.starts === undefined ? now : timeOf(request.starts, now, "The start");
  if (expires !== null && expires <= starts) {
    const message = `The grant would expire on ${shortTime(expires)}, and start only on ${shortTime(starts)}`;
    throw failure("bad-date", message, "Give a later expiry. A span counts from today, not from the start.");
  }
  return {
    reason,
    expires: expires === null ? null : shortTime(expires),
    starts: starts > now ? shortTime(starts) : null,
  };
}
