/**
 * Text to node trees, through the lexer, parser and composer of `yaml`.
 *
 * The parser holds every token of a document until its end: about a kilobyte for each name, so a million rows would
 * need well over a gigabyte. We feed it ourselves, and every so often compose and drop the finished items of the
 * lists that it has open. That is also where nesting and memory are checked, before either can end the process.
 */
import { type CST, Lexer, Parser } from "yaml";
import { LIMITS } from "../model/limits.js";
import { NodeComposer } from "./compose.js";
import { BYTES, hasRoom, type MemoryBudget } from "./memory-budget.js";
import type { Node } from "./node.js";
import type { Reporter } from "./reporter.js";
import { SyntaxErrors } from "./syntax-errors.js";

export type { MemoryBudget };

/** In bytes of tokens. Few enough that they die young, which costs the garbage collector nothing. */
const DRAIN_EVERY = 1_000_000;

/** The documents of a file that hold anything. The result is of no use once an error has been reported. */
export function parse(reporter: Reporter, budget: MemoryBudget, drainEvery = DRAIN_EVERY): Node[] {
  const { text } = reporter.source;
  const errors = new SyntaxErrors(reporter);
  const composer = new NodeComposer(reporter, errors);
  const parser = new Parser();
  const documents: Node[] = [];
  let directives: CST.Token[] = [];
  const take = (token: CST.Token): void => {
    if (token.type === "error") errors.report(token.offset, token.message);
    else if (token.type === "directive") directives = [token];
    else if (token.type === "doc-end") checkDocumentEnd(token, errors);
    else if (token.type === "document") {
      const node = composer.document([...directives, token]);
      if (node && node.kind !== "blank") documents.push(node);
      directives = [];
    }
  };

  budget.used += text.length * (/[^\0-\xff]/.test(text) ? 2 : 1);
  // Weighing walks every open token, so it waits until the room that was left could have been filled.
  let [spent, drainAt, weighAt] = [0, drainEvery, budget.bytes - budget.used];
  for (const lexeme of new Lexer().lex(text)) {
    spent += BYTES.token + lexeme.length * BYTES.scalarCharacter;
    if (spent > weighAt) {
      const bytes = composer.count * BYTES.node + weigh(parser.stack) + lexeme.length * BYTES.scalarCharacter;
      if (!hasRoom(budget, bytes, parser.offset, reporter)) return [];
      weighAt = spent + Math.max(budget.bytes - budget.used - bytes, budget.bytes / 50);
    }
    for (const token of parser.next(lexeme)) take(token);
    if (parser.stack.length > LIMITS.nesting) return tooDeep(reporter, parser.offset);
    if (spent < drainAt) continue;
    drainAt = spent + drainEvery;
    for (const token of parser.stack) composer.drain(token);
  }
  for (const token of parser.end()) take(token);
  errors.finish();
  budget.used += composer.items * BYTES.listItem;
  return hasRoom(budget, 0, 0, reporter) ? documents : [];
}

function checkDocumentEnd({ end = [] }: CST.DocumentEnd, errors: SyntaxErrors): void {
  const stray = end.find(({ type }) => type !== "space" && type !== "comment" && type !== "newline");
  if (stray) errors.report(stray.offset, "Nothing may follow the ... that ends a document");
}

function weigh(tree: unknown): number {
  if (typeof tree !== "object" || tree === null) return 0;
  let bytes = 0;
  if ("source" in tree && typeof tree.source === "string") {
    const scalar = "type" in tree && tree.type !== "comment" && tree.type !== "space";
    bytes = Math.max(BYTES.token, scalar ? tree.source.length * BYTES.scalarCharacter : 0);
  }
  for (const child of Array.isArray(tree) ? tree : Object.values(tree)) bytes += weigh(child);
  return bytes;
}

function tooDeep(reporter: Reporter, offset: number): [] {
  const message = `Lists and keys are nested more than ${LIMITS.nesting} deep`;
  reporter.error("limit-exceeded", { start: offset - 1, end: offset }, message, "Look for a bracket left open.");
  return [];
}
