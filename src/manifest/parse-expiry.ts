import { dayOf } from "../model/words.js";
import { monthNamed } from "./month-named.js";

const WEEKDAYS = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"];
const WEEKDAY = new RegExp(`^(${WEEKDAYS.join("|")})[a-z]*\\.?,? +`);
const TIME = /(?:t|,? +(?:at )?)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? *(am|pm)? *(.*)$/;
const COMPACT_TIME = /^(\d{8}t\d\d)(\d\d)(\d\d)/;
const OFFSET = /^(?:z|utc|gmt|(?:utc|gmt)?([+-])(\d\d?)(?::?([0-5]\d))?)(?: \(.*\))?$/;

type Day = readonly [year: number, month: number, day: number];

export type ExpiryFault =
  | { fault: "unreadable" | "no-offset" }
  /** Both readings, as ISO dates. */
  | { fault: "ambiguous"; readings: string[] };

type Expiry = { time: number } | ExpiryFault;

/** Reads any spelling that has one reading. `Date.parse` would guess, and in the machine's own time zone. */
export function parseExpiry(written: string): Expiry {
  if (written.length > 100) return { fault: "unreadable" };
  const whole = written.normalize("NFKC").trim().toLowerCase();
  const text = whole.replace(WEEKDAY, "").replace(COMPACT_TIME, "$1:$2:$3");
  const clock = TIME.exec(text);
  const date = clock ? text.slice(0, clock.index) : text.replace(/(?<=\d) *(?:z|utc|gmt)$/, "");
  const days = [...new Set(readings(date).flatMap(startOf))];
  const [day] = days;
  if (day === undefined) return { fault: "unreadable" };
  if (days.length > 1) {
    return { fault: "ambiguous", readings: days.map(dayOf) };
  }
  const weekday = WEEKDAY.exec(whole)?.[1];
  if (weekday && weekday !== WEEKDAYS[new Date(day).getUTCDay()]) return { fault: "unreadable" };
  return clock ? withClock(day, clock) : { time: day };
}

function readings(date: string): Day[] {
  const spaced = date
    .replace(/^(\d{4})(\d\d)(\d\d)$/, "$1 $2 $3")
    .replace(/(?<=\d)(?:st|nd|rd|th|er)\b/, "")
    .replace(/\d+/g, " $& ");
  const parts = spaced.split(/[-\u2010-\u2015/.,年月日년월일\s]+/).filter((part) => !["", "of", "de"].includes(part));
  const [first = "", second = "", third = ""] = parts;
  if (parts.length !== 3) return [];
  if (/^\d{4}$/.test(first)) return [[Number(first), monthOf(second), dayNumber(third)]];
  if (!/^\d{4}$/.test(third)) return [];
  return [
    [Number(third), monthOf(second), dayNumber(first)],
    [Number(third), monthOf(first), dayNumber(second)],
  ];
}

function dayNumber(part: string): number {
  return /^\d\d?$/.test(part) ? Number(part) : 0;
}

function monthOf(part: string): number {
  return part.length < 3 ? dayNumber(part) : monthNamed(part);
}

function startOf([year, month, day]: Day): number[] {
  const date = new Date(Date.UTC(year, month - 1, day));
  const real = date.getUTCFullYear() === year && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  // An earlier year is a slip, and would revoke the grant at once.
  return real && year >= 1970 ? [date.getTime()] : [];
}

function withClock(day: number, [, hours, minutes, seconds, fraction, half, zone]: RegExpExecArray): Expiry {
  const offset = OFFSET.exec(zone ?? "");
  if (!offset) return { fault: "no-offset" };
  const [hour, minute, second] = [Number(hours), Number(minutes), Number(`${seconds ?? 0}.${fraction ?? 0}`)];
  const ahead = (offset[1] === "-" ? -1 : 1) * (Number(offset[2] ?? 0) * 60 + Number(offset[3] ?? 0));
  if (hour > (half ? 12 : 23) || minute > 59 || second >= 60 || Math.abs(ahead) > 14 * 60) {
    return { fault: "unreadable" };
  }
  const hour24 = half ? (hour % 12) + (half === "pm" ? 12 : 0) : hour;
  return { time: day + (hour24 * 60 + minute - ahead) * 60_000 + Math.round(second * 1000) };
}
