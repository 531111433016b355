import { perKind } from "../model/holder.js";
import type { Problems } from "../model/problems.js";
import { clipped } from "../model/words.js";
import { checkShape } from "./check-shape.js";
import { checkText } from "./check-text.js";
import { decode } from "./decode.js";
import { link } from "./link.js";
import type { DimensionEntry, GrantEntry } from "./manifest.js";
import { BYTES, hasRoom, type MemoryBudget } from "./memory-budget.js";
import { childOf, itemsOf, type Node, pairOf, textOf } from "./node.js";
import { parse } from "./parse.js";
import { readGrant } from "./read-grant.js";
import { readReference, readReferences } from "./read-references.js";
import { Reporter } from "./reporter.js";

/** What a file declares. With errors it is the part that could be read, good only for finding more of them. */
export function readManifest(
  file: string,
  bytes: Uint8Array,
  problems: Problems,
  budget: MemoryBudget,
): DimensionEntry[] {
  const source = decode(file, bytes, problems);
  if (!source) return [];
  const reporter = new Reporter(source, problems);
  const failed = reporter.watch();
  checkText(reporter);
  const documents = failed() ? [] : parse(reporter, budget);
  if (failed() || budget.used > budget.bytes) return [];
  if (documents.length === 0) {
    const hint = 'Restore it or delete it. A manifest starts with "version: 1".';
    reporter.error("empty-file", { start: 0, end: 0 }, "The file is empty, or holds only comments", hint);
  }
  return documents.flatMap((document) => readDocument(document, reporter, budget));
}

function readDocument(document: Node, reporter: Reporter, budget: MemoryBudget): DimensionEntry[] {
  const root = budget.used > budget.bytes ? null : link(document, reporter);
  if (!root || isNewer(childOf(root, "version"), reporter)) return [];
  checkShape("manifest", root, reporter);
  return itemsOf(childOf(root, "dimensions")).flatMap((node) => readDimension(node, reporter, budget) ?? []);
}

/** Read first: the keys of a newer format would only be reported as mistakes. */
function isNewer(version: Node | undefined, reporter: Reporter): boolean {
  if (version?.kind !== "text" || !(Number(version.text) > 1)) return false;
  const message = `This is a version ${clipped(version.text, 20)} manifest, and this dimsync reads version 1`;
  reporter.error("newer-version", version, message, "Upgrade dimsync.");
  return true;
}

function readDimension(node: Node, reporter: Reporter, budget: MemoryBudget): DimensionEntry | null {
  // Aliases can make far more dimensions, grants and holders than the text has, so each is charged as it is read.
  const charge = (bytes: number, { start }: Node): boolean => {
    if (!hasRoom(budget, bytes, start, reporter)) return false;
    budget.used += bytes;
    return true;
  };
  if (!charge(BYTES.dimension, node)) return null;
  const sound = checkShape("dimension", node, reporter);
  const ignore = perKind((kind) => readReferences(childOf(node, "ignore"), `${kind}s`, reporter) ?? []);
  const grants: GrantEntry[] = [];
  for (const item of itemsOf(childOf(node, "grants"))) {
    const grant = readGrant(item, reporter);
    const holders = grant ? grant.holders.group.length + grant.holders.user.length : 0;
    if (!charge(BYTES.grant + holders * BYTES.holder, item)) return null;
    if (grant) grants.push(grant);
  }
  if (!sound) return null;
  const reference = readReference(node, reporter);
  const manage = pairOf(node, "manage");
  return {
    reference,
    manage: textOf(manage?.value)?.trim().toLowerCase() === "listed" ? "listed" : "all",
    managePlace: manage ? reporter.place(manage.key) : reference,
    ignore,
    grants,
  };
}
