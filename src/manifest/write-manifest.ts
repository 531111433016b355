import type { Scope } from "../model/access.js";

/** A bare name, or a long form. */
export type WrittenReference = string | { id: number } | { key: string };

export interface WrittenGrant {
  groups: WrittenReference[];
  users: WrittenReference[];
  scope: Scope;
  values: WrittenReference[];
  edit: boolean;
}

export interface WrittenDimension {
  name: string | null;
  id: number | null;
  /** Its user grants have another owner. */
  ignoreUsers: boolean;
  grants: WrittenGrant[];
}

const WIDTH = 100;

/** Needs no quotes in a list or out of one. */
const BARE = /^\p{L}[\p{L}\p{M}\p{N}_.@&'/()+ -]*(?<! )$/u;
/** Names to us, but other readers of YAML would see a boolean, a null or a number. */
const KEYWORD = /^(?:y|n|yes|no|on|off|true|false|null|e[-+]?\d+)$/i;
const HIDDEN = /(?! )[\p{C}\p{Z}]/gu;

/**
 * The layout is fixed, so the lines are put together here: building a `yaml` document of a million rows takes
 * gigabytes. A name that is not plainly safe is written as a JSON string, which is YAML too.
 */
export function writeManifest({ name, id, ignoreUsers, grants }: WrittenDimension, schema: string): string {
  const keys = [
    ...(name === null ? [] : [`name: ${scalar(name)}`]),
    ...(id === null ? [] : [`id: ${id}`]),
    ...(ignoreUsers ? ["ignore:", '  users: ["*"] # a user map owns these grants'] : []),
    grants.length > 0 ? "grants:" : "grants: []",
  ];
  const head = [`# yaml-language-server: $schema=${schema}`, "version: 1", "dimensions:", ...item("  ", keys)];
  return `${head.concat(grants.flatMap((grant) => item("      ", grantLines(grant)))).join("\n")}\n`;
}

function grantLines({ groups, users, scope, values, edit }: WrittenGrant): string[] {
  return [
    groups.length > 0 ? list("groups", groups) : [],
    users.length > 0 ? list("users", users) : [],
    scope === "specific" ? list("values", values) : [`scope: ${scope}`],
    edit ? ["edit: true"] : [],
  ].flat();
}

function item(indent: string, lines: string[]): string[] {
  return lines.map((line, index) => `${indent}${index === 0 ? "- " : "  "}${line}`);
}

/** A long list gets a line an item, which reads better in a diff. */
function list(key: string, references: WrittenReference[]): string[] {
  const items = references.map(reference);
  const inline = `${key}: [${items.join(", ")}]`;
  return inline.length + 8 <= WIDTH ? [inline] : [`${key}:`].concat(items.map((text) => `  - ${text}`));
}

export function reference(written: WrittenReference): string {
  if (typeof written === "string") return scalar(written);
  return "id" in written ? `{ id: ${written.id} }` : `{ key: ${scalar(written.key)} }`;
}

function scalar(text: string): string {
  if (BARE.test(text) && !KEYWORD.test(text)) return text;
  return JSON.stringify(text).replace(HIDDEN, (char) => {
    const hex = (char.codePointAt(0) ?? 0).toString(16);
    return hex.length > 4 ? `\\U${hex.padStart(8, "0")}` : `\\u${hex.padStart(4, "0")}`;
  });
}
