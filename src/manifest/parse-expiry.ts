const MONTHS = "january february march april may june july august september october november december".split(" ");
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/;
const TIME = /(?:t|,? +)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? *(am|pm)? *(.*)$/;
const OFFSET = /^(?:z|utc|gmt|(?:utc|gmt)?([+-])(\d\d?)(?::?([0-5]\d))?)$/;

type Day = readonly [year: number, month: number, day: number];

type Expiry =
  | { time: number }
  | { fault: "unreadable" | "no-offset" }
  /** Both readings, as ISO dates. */
  | { fault: "ambiguous"; readings: string[] };

/** Reads any spelling that has one reading. `Date.parse` would guess, and in the machine's own time zone. */
export function parseExpiry(written: string): Expiry {
  const text = written.slice(0, 100).normalize("NFKC").trim().toLowerCase().replace(WEEKDAY, "");
  const clock = TIME.exec(text);
  const days = [...new Set(readings(text.slice(0, clock?.index)).flatMap(startOf))];
  const [day] = days;
  if (day === undefined) return { fault: "unreadable" };
  if (days.length > 1) {
    return { fault: "ambiguous", readings: days.map((time) => new Date(time).toISOString().slice(0, 10)) };
  }
  return clock ? withClock(day, clock) : { time: day };
}

function readings(date: string): Day[] {
  const parts = (/^(\d{4})(\d\d)(\d\d)$/.exec(date)?.slice(1) ?? date.split(/[-\u2010-\u2015/.,年月日\s]+/))
    .filter((part) => part !== "" && part !== "of")
    .map((part) => part.replace(/^(\d\d?)(?:st|nd|rd|th)$/, "$1"));
  const [first = "", second = "", third = ""] = parts;
  if (parts.length !== 3) return [];
  if (/^\d{4}$/.test(first)) return [[Number(first), monthOf(second), dayOf(third)]];
  if (!/^\d{4}$/.test(third)) return [];
  return [
    [Number(third), monthOf(second), dayOf(first)],
    [Number(third), monthOf(first), dayOf(second)],
  ];
}

function dayOf(part: string): number {
  return /^\d\d?$/.test(part) ? Number(part) : 0;
}

function monthOf(part: string): number {
  return part.length < 3 ? dayOf(part) : MONTHS.findIndex((month) => month.startsWith(part)) + 1;
}

function startOf([year, month, day]: Day): number[] {
  const date = new Date(Date.UTC(year, month - 1, day));
  const real = date.getUTCFullYear() === year && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return real ? [date.getTime()] : [];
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
