/** A YAML tree that is small in memory. Every scalar is text, so `007` stays `007`. */
export type Node = Text | Blank | List | Keys | Alias;

interface Span {
  start: number;
  end: number;
  anchor?: string;
}

export interface Text extends Span {
  kind: "text";
  text: string;
  /** Written without quotes. */
  plain: boolean;
}

interface Blank extends Span {
  kind: "blank";
}

export interface List extends Span {
  kind: "list";
  items: Node[];
  /** An alias leads to it, so it is met more than once. */
  shared?: true;
}

export interface Keys extends Span {
  kind: "keys";
  pairs: Pair[];
}

export interface Pair {
  key: Text;
  value: Node;
}

/** None is left once a tree is linked. */
interface Alias extends Span {
  kind: "alias";
  name: string;
}

export function pairOf(node: Node | undefined, key: string): Pair | undefined {
  return node?.kind === "keys" ? node.pairs.find((pair) => pair.key.text === key) : undefined;
}

export function childOf(node: Node | undefined, key: string): Node | undefined {
  return pairOf(node, key)?.value;
}

export function textOf(node: Node | undefined): string | undefined {
  return node?.kind === "text" ? node.text : undefined;
}

export function itemsOf(node: Node | undefined): readonly Node[] {
  return node?.kind === "list" ? node.items : [];
}

export function isMerge({ key }: Pair): boolean {
  return key.plain && key.text === "<<";
}

/** What a merge key takes its keys from, the strongest first. */
export function mergedNodes({ value }: Pair): Node[] {
  return value.kind === "list" ? value.items : [value];
}
