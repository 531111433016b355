// Plain data as people might have typed and saved it: any mix of layouts, quotes, comments, anchors and encodings.
import { scalar } from "../../src/manifest/write-manifest.js";

/** `roll(n)` is a whole number below n, from a seed. */
export function dice(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const roll = (sides) => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return Math.floor(((state >>> 0) / 2 ** 32) * sides);
  };
  const pick = (items) => items[roll(items.length)];
  return { roll, pick, some: (items, sides = 2) => items.filter(() => roll(sides) === 0) };
}

export function styled(documents, random) {
  const { roll, pick } = random;
  if (documents.length === 1 && roll(8) === 0) return JSON.stringify(documents[0], null, pick([0, 2, "\t"]));
  const texts = documents.map((document) => `${new Typist(random).document(document)}\n`);
  const text = pick(["", "---\n", "# Access\n\n"]) + texts.join("---\n");
  return roll(6) === 0 ? text.trimEnd() : text;
}

export function saved(text, { pick }) {
  const lines = text.replaceAll("\n", pick(["\n", "\n", "\r\n", "\r"]));
  const utf16 = Buffer.from(`\ufeff${lines}`, "utf16le");
  const legacy = /[\u0100-\uffff]/.test(text) ? [] : [Buffer.from(lines, "latin1")];
  return pick([
    Buffer.from(lines),
    Buffer.from(lines),
    Buffer.from(`\ufeff${lines}`),
    utf16,
    Buffer.from(utf16).swap16(),
    ...legacy,
  ]);
}

const indented = (text, width) => text.replace(/\n(?=.)/g, `\n${" ".repeat(width)}`);
const isCollection = (value) => typeof value === "object";
const LISTS = ["groups", "users", "values"];

class Typist {
  /** The name of an anchor, by the data that it stands for. */
  anchors = new Map();
  comments = 0;

  constructor(random) {
    Object.assign(this, random, { step: random.pick([2, 2, 4]), dashes: random.pick([0, 2, 2, 4]) });
  }

  document(data) {
    const grants = (data.dimensions ?? []).flatMap((dimension) => dimension.grants);
    const lists = grants.flatMap((grant) => LISTS.flatMap((key) => (grant[key] ? [grant[key]] : [])));
    const bases = grants.map(({ groups, users, ...base }) => base);
    const free = this.some([...lists, ...lists.flat(), ...bases], 6).map((value, at) =>
      this.pair(`x-${at}`, value, true),
    );
    return [...free, ...Object.entries(data).map(([key, value]) => this.pair(key, value))].join("\n");
  }

  comment() {
    return this.roll(5) === 0 ? ` # note ${this.comments++}, [é]` : "";
  }

  between() {
    return this.pick(["\n", "\n", "\n", "\n", "\n\n", `\n# line ${this.comments++}\n`]);
  }

  /** An alias, or else what `write` gives, with an anchor in front now and then. */
  node(value, write, anchored = this.roll(5) === 0) {
    const known = this.anchors.get(JSON.stringify(value));
    if (known && this.roll(4) > 0) return { head: `*${known}` };
    const { head, block } = write();
    if (!anchored || known) return { head, block };
    const name = `a${this.anchors.size}`;
    this.anchors.set(JSON.stringify(value), name);
    return { head: `&${name} ${head ?? ""}`.trimEnd(), block };
  }

  scalar(value) {
    if (typeof value !== "string") return String(value);
    return this.pick([scalar(value), scalar(value), JSON.stringify(value), `'${value.replaceAll("'", "''")}'`]);
  }

  /** The pairs of a set of keys, of which a merge key may stand for some. */
  merged(value) {
    const { groups, users, ...base } = value;
    const anchor = (groups || users) && this.anchors.get(JSON.stringify(base));
    const pairs = Object.entries(value).filter(([key]) => !anchor || !(key in base));
    return { merge: anchor ? [`<<: *${anchor}`] : [], pairs };
  }

  flow(value) {
    if (!isCollection(value)) return this.scalar(value);
    const inner = (item) => this.node(item, () => ({ head: this.flow(item) })).head;
    const { merge, pairs } = Array.isArray(value) ? {} : this.merged(value);
    const parts = pairs ? [...merge, ...pairs.map(([key, item]) => `${key}: ${inner(item)}`)] : value.map(inner);
    const [open, close] = pairs ? "{}" : "[]";
    const form = parts.length === 0 ? 0 : this.roll(6);
    if (form < 4) return open + this.pick([parts.join(", "), ` ${parts.join(", ")} `, parts.join(",")]) + close;
    const wrapped = parts.map((part, at) => (at % 2 ? ` ${part}` : `\n${part}`));
    if (form === 4) return open + indented(wrapped.join(",").slice(1), 2) + close;
    const lines = parts.map(
      (part, at) => `${part}${at < parts.length - 1 || this.roll(2) ? "," : ""}${this.comment()}`,
    );
    return `${open}${indented(`\n${lines.join("\n")}`, 2)}\n ${close}`;
  }

  value(value, anchored) {
    const write = () => {
      if (!isCollection(value) || Object.keys(value).length === 0) return { head: this.flow(value) };
      const leaves = Object.values(value).every((item) => !isCollection(item));
      if (this.roll(leaves ? 2 : 6) === 0) return { head: indented(this.flow(value), 2) };
      if (Array.isArray(value)) return { block: this.joined(value.map((item) => this.item(item))) };
      const { merge, pairs } = this.merged(value);
      return { block: this.joined([...merge, ...pairs.map(([key, item]) => this.pair(key, item))]) };
    };
    return this.node(value, write, anchored);
  }

  joined(parts) {
    return parts.reduce((text, part) => text + this.between() + part);
  }

  item(value) {
    const { head, block } = this.value(value);
    const dash = this.step === 4 ? "-   " : "- ";
    return dash + indented([head, block].filter(Boolean).join("\n"), dash.length) + (block ? "" : this.comment());
  }

  pair(key, value, anchored) {
    if (key === "reason" && this.roll(4) === 0) return `reason: >-\n  ${value.replace(" ", "\n  ")}`;
    const single = LISTS.includes(key) && value.length === 1 && this.roll(3) === 0;
    const { head, block } = this.value(single ? value[0] : value, anchored);
    const below = block ? indented(`\n${block}`, block.startsWith("-") ? this.dashes : this.step) : "";
    return `${key}:${head ? ` ${head}` : ""}${this.comment()}${below}`;
  }
}
