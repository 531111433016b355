import { groupBy } from "../model/collections.js";
import { type Diagnostic, errorOf, failure } from "../model/diagnostic.js";
import { label } from "../model/named.js";
import { counted, figure, quoted } from "../model/words.js";
import { takesSomething } from "./change.js";
import type { Difference } from "./diff.js";

interface RevokeLimit {
  exceeded(losing: number, holders: number): boolean;
  words: string;
}

const DEFAULT_LIMIT: RevokeLimit = {
  exceeded: (losing, holders) => losing >= 3 && losing * 4 > holders,
  words: "25% (from 3 holders up)",
};

/** `N` or `N%`: the most that may lose access on one dimension. */
export function revokeLimit(text: string | null): RevokeLimit {
  if (text === null) return DEFAULT_LIMIT;
  if (/^\d{1,15}$/.test(text)) return { exceeded: (losing) => losing > Number(text), words: text };
  const percent = Number(/^(\d+(?:\.\d+)?)%$/.exec(text)?.[1]);
  if (percent <= 100) return { exceeded: (losing, holders) => (losing * 100) / holders > percent, words: text };
  throw failure("usage", `--max-revoke cannot be ${quoted(text)}`, "Give a count such as 10, or a share up to 100%.");
}

export function massRevocations({ changes, dimensions }: Difference, maxRevoke: string | null): Diagnostic[] {
  const limit = revokeLimit(maxRevoke);
  const losses = changes.filter((change) => !change.expired && takesSomething(change));
  const byDimension = groupBy(losses, (change) => change.dimension.id);
  return dimensions.flatMap(({ dimension, holders }) => {
    const losing = byDimension.get(dimension.id)?.length ?? 0;
    if (losing === 0 || !limit.exceeded(losing, holders)) return [];
    const share = `${figure(losing)} of ${counted(holders, "holder")} (${Math.ceil((losing * 1000) / holders) / 10}%)`;
    const message = `${share} would lose access to ${label(dimension)}, and the limit is ${limit.words}`;
    return errorOf("mass-revocation", message, `If that is meant, run again with --max-revoke ${losing}.`);
  });
}
