/** 1234567 as "1,234,567". `toLocaleString` would load the locale data, which takes longer than a small run. */
export function figure(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${figure(count)} ${count === 1 ? one : many}`;
}

/**
 * "7 countries", from a dimension's own name. Only a name that ends in a plain English noun is bent: any other gives
 * "7 values of Filiale (DE)".
 */
export function countedValues(count: number, dimension: string): string {
  const plain = /^(?:[A-Za-z]+ )*[A-Z]?[a-z]{2,}$/.test(dimension) && !/ (?:of|by|per|in|for) /i.test(dimension);
  if (!plain || /s$/.test(dimension)) return `${counted(count, "value")} of ${dimension}`;
  const one = dimension.replace(/\b[A-Z][a-z]+\b/g, (word) => word.toLowerCase());
  const many = /[^aeiou]y$/.test(one) ? `${one.slice(0, -1)}ies` : /(?:[xz]|[cs]h)$/.test(one) ? `${one}es` : `${one}s`;
  return counted(count, one, many);
}

export function clipped(text: string, most: number): string {
  return text.length <= most ? text : `${text.slice(0, most - 1).replace(/[\ud800-\udbff]$/, "")}…`;
}

export function quoted(text: string): string {
  return `"${clipped(text, 120)}"`;
}

/** "a, b, c and 4 more" */
export function firstFew<T>(items: readonly T[], most: number, show: (item: T) => string): string {
  const shown = items.slice(0, most).map(show).join(", ");
  return items.length > most ? `${shown} and ${figure(items.length - most)} more` : shown;
}

/** A time in ISO form, as a bare date where it is midnight. */
export function shortTime(time: string | number): string {
  const iso = typeof time === "string" ? time : new Date(time).toISOString();
  return iso.replace(".000Z", "Z").replace("T00:00:00Z", "");
}

/** The day in UTC, as 2027-03-31. */
export function dayOf(time: string | number): string {
  return new Date(time).toISOString().slice(0, 10);
}

export function codeEscape(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
}
