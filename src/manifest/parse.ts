/**
 * Text to node trees, through the lexer, parser and composer of `yaml`.
 *
 * The parser holds every token of a document until its end: about a kilobyte for each name, so a million rows would
 * need well over a gigabyte. We feed it ourselves, and every so often compose and drop the finished items of the
 * lists that it has open. That is also where nesting and memory are checked, before either can end the process.
 */
import { type CST, Lexer, Parser } from "yaml";
import { LIMITS, mebibytes } from "../model/limits.js";
import { NodeComposer } from "./compose.js";
import type { Node } from "./node.js";
import type { Reporter } from "./reporter.js";

/** The heap that reading may fill, shared by all files of a run. */
export interface MemoryBudget {
  readonly bytes: number;
  used: number;
}

const DRAIN_EVERY = 2048;
const WEIGH_EVERY = DRAIN_EVERY * 64;
/** Measured upper ends, with the forms that each is later turned into. */
const TOKEN_BYTES = 420;
const NODE_BYTES = 190;

/** The documents of a file that hold anything. The result is of no use once an error has been reported. */
export function parse(reporter: Reporter, budget: MemoryBudget): Node[] {
  const composer = new NodeComposer(reporter);
  const parser = new Parser();
  const documents: Node[] = [];
  let directives: CST.Token[] = [];
  const take = (token: CST.Token): void => {
    if (token.type === "error") composer.syntaxError(token.offset, token.message);
    else if (token.type === "directive") directives = [token];
    else if (token.type === "doc-end") checkDocumentEnd(token, composer);
    else if (token.type === "document") {
      const node = composer.document([...directives, token]);
      if (node && node.kind !== "blank") documents.push(node);
      directives = [];
    }
  };

  let lexemes = 0;
  for (const lexeme of new Lexer().lex(reporter.source.text)) {
    for (const token of parser.next(lexeme)) take(token);
    if (parser.stack.length > LIMITS.nesting) return tooDeep(reporter, parser.offset);
    if (++lexemes % DRAIN_EVERY !== 0) continue;
    for (const token of parser.stack) if (token.type === "block-seq") composer.drain(token);
    if (lexemes % WEIGH_EVERY !== 0) continue;
    const bytes = budget.used + composer.count * NODE_BYTES + tokensIn(parser.stack) * TOKEN_BYTES;
    if (bytes > budget.bytes) return tooLarge(reporter, parser.offset, budget);
  }
  for (const token of parser.end()) take(token);
  budget.used += composer.count * NODE_BYTES + reporter.source.text.length;
  return budget.used > budget.bytes ? tooLarge(reporter, 0, budget) : documents;
}

function checkDocumentEnd({ end = [] }: CST.DocumentEnd, composer: NodeComposer): void {
  const stray = end.find(({ type }) => type !== "space" && type !== "comment" && type !== "newline");
  if (stray) composer.syntaxError(stray.offset, "Nothing may follow the ... that ends a document");
}

function tokensIn(tree: unknown): number {
  if (typeof tree !== "object" || tree === null) return 0;
  let count = "source" in tree ? 1 : 0;
  for (const child of Array.isArray(tree) ? tree : Object.values(tree)) count += tokensIn(child);
  return count;
}

function tooDeep(reporter: Reporter, offset: number): [] {
  const message = `Lists and keys are nested more than ${LIMITS.nesting} deep`;
  reporter.error("limit-exceeded", { start: offset - 1, end: offset }, message, "Look for a bracket left open.");
  return [];
}

function tooLarge(reporter: Reporter, offset: number, budget: MemoryBudget): [] {
  const message = `Reading the manifests needs more than the limit of ${mebibytes(budget.bytes)} of memory`;
  const hint = "Share long lists through anchors, or raise the heap with NODE_OPTIONS=--max-old-space-size=MIB.";
  reporter.error("limit-exceeded", { start: offset, end: offset }, message, hint);
  budget.used = Number.POSITIVE_INFINITY;
  return [];
}
