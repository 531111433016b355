import { entryOf } from "../model/collections.js";
import type { Shift } from "./shift.js";

export const HAD = 1;
export const HAS = 2;
export const REVOKED = 4;

/** Values that the same holders have, get and lose, and that therefore befall the same people. */
export interface Bundle {
  values: number[];
  marks: { shift: Shift; flags: number }[];
}

/** The values that a plan touches. Once a holder enters or leaves `all`, that is each of them. */
export function bundlesOf(shifts: readonly Shift[]): Bundle[] {
  const byValue = new Map<number, { key: string; marks: Bundle["marks"] }>();
  const mark = (value: number, at: number, shift: Shift, flags: number): void => {
    const entry = entryOf(byValue, value, () => ({ key: "", marks: [] }));
    entry.key += `${at * 8 + flags},`;
    entry.marks.push({ shift, flags });
  };
  for (const [at, shift] of shifts.entries()) {
    const { before, after } = shift;
    const gone = after?.scope === "all" ? HAD : HAD | REVOKED;
    for (const value of before?.values ?? []) mark(value, at, shift, after?.values.has(value) ? HAD | HAS : gone);
    for (const value of after?.values ?? []) if (!before?.values.has(value)) mark(value, at, shift, HAS);
  }

  const everyValue = shifts.some(({ before, after }) => (before?.scope === "all") !== (after?.scope === "all"));
  const bundles = new Map<string, Bundle>();
  for (const [value, { key, marks }] of byValue) {
    if (!everyValue && marks.every(({ flags }) => flags === (HAD | HAS))) continue;
    entryOf(bundles, key, () => ({ values: [], marks })).values.push(value);
  }
  return [...bundles.values()];
}

/** At most this many names are in the effects of these bundles. */
export function namesIn(bundles: readonly Bundle[]): number {
  let names = 0;
  for (const { marks } of bundles) for (const { shift } of marks) names += shift.seats.length;
  return names;
}
