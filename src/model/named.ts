/** Something in the portal, as output refers to it. */
export interface Named {
  id: number;
  /** Null where the portal does not list it. */
  name: string | null;
  /** Set where another of its kind has the same name. */
  ambiguous?: true;
}

export function label({ id, name, ambiguous }: Named): string {
  if (name === null || name.trim() === "") return `{ id: ${id} }`;
  return ambiguous ? `${name} (id ${id})` : name;
}

/** Alphabetical, and the same on every machine, which `localeCompare` is not. */
export function compareText(a: string, b: string): number {
  if (a === b) return 0;
  const [left, right] = [a.toLowerCase(), b.toLowerCase()];
  if (left === right) return a < b ? -1 : 1;
  return left < right ? -1 : 1;
}

/** The order of a plan's changes and calls, which is part of its format. Whatever people read goes `byName`. */
export function byPlainName(a: Named, b: Named): number {
  return compareText(a.name ?? "", b.name ?? "") || a.id - b.id;
}

/** As people count: Store 2 before Store 10. */
export function byName(a: Named, b: Named): number {
  return compareNames(a.name ?? "", b.name ?? "") || a.id - b.id;
}

export function compareNames(a: string, b: string): number {
  const [left, right] = [a.toLowerCase(), b.toLowerCase()];
  let at = 0;
  while (at < left.length && left[at] === right[at]) at++;
  while (isDigit(left, at - 1)) at--;
  if (!isDigit(left, at) || !isDigit(right, at)) return compareText(a, b);
  const [first, second] = [digitsAt(left, at), digitsAt(right, at)];
  if (first === second) return compareText(a, b);
  // The same number with more leading zeros comes first.
  return Number(first) - Number(second) || second.length - first.length || compareText(first, second);
}

function isDigit(text: string, at: number): boolean {
  return text.charCodeAt(at) >= 48 && text.charCodeAt(at) <= 57;
}

function digitsAt(text: string, start: number): string {
  let end = start;
  while (isDigit(text, end)) end++;
  return text.slice(start, end);
}
