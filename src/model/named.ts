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

export function byName(a: Named, b: Named): number {
  return compareText(a.name ?? "", b.name ?? "") || a.id - b.id;
}
