import { groupBy } from "../model/collections.js";
import type { Named } from "../model/named.js";

/** Names that Windows keeps for devices. */
const RESERVED = /^(?:con|prn|aux|nul|com\d|lpt\d)$/;

/** A file name for each dimension, by id: only letters, digits and dashes, and distinct even where case is ignored. */
export function fileNames(dimensions: readonly Named[]): Map<number, string> {
  const names = new Map<number, string>();
  for (const [stem, sharing] of groupBy(dimensions, ({ name }) => stemOf(name ?? ""))) {
    const plain = sharing.length === 1 && stem !== "" && !RESERVED.test(stem);
    // No stem holds an underscore, so this cannot be another dimension's plain name.
    for (const { id } of sharing) names.set(id, plain ? `${stem}.yaml` : `${stem || "dimension"}_${id}.yaml`);
  }
  return names;
}

function stemOf(name: string): string {
  const letters = name
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .toUpperCase()
    .toLowerCase()
    .normalize("NFC");
  const dashed = letters.replace(/[^\p{L}\p{N}\p{M}]+/gu, "-");
  return [...dashed].slice(0, 50).join("").replace(/^-|-$/g, "");
}
