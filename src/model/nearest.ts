import { distance } from "fastest-levenshtein";
import { foldName } from "./fold-name.js";
import { quoted } from "./words.js";

/** Up to three candidates that a slip of the hand could have turned into `text`, the likeliest first. */
export function nearest(text: string, candidates: Iterable<string>): string[] {
  const typed = foldName(text).slice(0, 100);
  const most = Math.max(2, Math.floor(typed.length / 3));
  const near: { name: string; cost: number }[] = [];
  for (const name of candidates) {
    const folded = foldName(name).slice(0, 100);
    const cost = Math.abs(folded.length - typed.length) > most ? most + 1 : distance(typed, folded);
    const part = typed.length >= 4 && (folded.includes(typed) || startsAlike(folded, typed));
    if (cost <= most || part) near.push({ name, cost: Math.min(cost, most + 1) });
  }
  near.sort((a, b) => a.cost - b.cost);
  const best = near.filter(({ cost }) => cost <= (near[0]?.cost ?? 0) + 1);
  return [...new Set(best.map(({ name }) => name))].slice(0, 3);
}

export function didYouMean(text: string, candidates: Iterable<string>): string | null {
  const names = nearest(text, candidates);
  return names.length > 0 ? `Did you mean ${names.map(quoted).join(" or ")}?` : null;
}

/** Such as "olivr" for "oliver.brown". */
function startsAlike(name: string, typed: string): boolean {
  return name[0] === typed[0] && distance(typed, name.split(/[ ._@-]/, 1).join("")) <= 1;
}
