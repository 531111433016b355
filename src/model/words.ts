/** 1234567 as "1,234,567". `toLocaleString` would load the locale data, which takes longer than a small run. */
export function figure(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${figure(count)} ${count === 1 ? one : many}`;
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

/** An ISO time as a bare date where it is midnight. */
export function shortTime(iso: string): string {
  return iso.replace(".000Z", "Z").replace("T00:00:00Z", "");
}
