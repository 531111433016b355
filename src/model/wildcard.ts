import { foldName } from "./fold-name.js";
import { quoted } from "./words.js";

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

/** For a pattern that fits nothing: what to write, if it seems to be a regular expression. */
export function regularExpressionHint(pattern: string): string | null {
  if (!/\.[*+]|^\^|\$$|\\[dw.]|\[.+\]|\(.+\|.+\)/.test(pattern)) return null;
  const plain = pattern
    .replace(/^\^|\$$/g, "")
    .replace(/(?:\.|\\[dw]|\[[^\]]+\])[*+]/g, "*")
    .replaceAll("\\.", ".");
  const instead = /[\\[(|]/.test(plain) ? "" : ` Write ${quoted(plain)}.`;
  return `This looks like a regular expression. In a pattern, only "*" is special, and it stands for any text.${instead}`;
}
