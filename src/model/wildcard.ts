import { foldName } from "./fold-name.js";

/** A test of names against a pattern in which `*` is any run of characters. Case does not count. */
export function wildcard(pattern: string): (name: string) => boolean {
  const parts = foldName(pattern).split("*");
  return (name) => matches(parts, foldName(name));
}

/** One pass from the left. A regular expression would backtrack on a pattern with many stars. */
function matches(parts: readonly string[], name: string): boolean {
  const [first = "", last = ""] = [parts[0], parts.at(-1)];
  if (parts.length === 1) return name === first;
  if (!name.startsWith(first)) return false;
  let from = first.length;
  for (const part of parts.slice(1, -1)) {
    const found = name.indexOf(part, from);
    if (found < 0) return false;
    from = found + part.length;
  }
  return name.length - last.length >= from && name.endsWith(last);
}
