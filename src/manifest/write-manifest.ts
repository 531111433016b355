import type { Scope } from "../model/access.js";
import type { Ownership } from "../model/ownership.js";

/** A bare name, or a long form. `cause` says why only an id will do, and becomes a comment. */
export type WrittenReference = string | { id: number; cause?: string } | { key: string };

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
  manage?: Ownership["manage"];
  /** Its user grants have another owner. */
  ignoreUsers: boolean;
  grants: WrittenGrant[];
  /** A table that holds more grants, and the header of its values. */
  table?: { file: string; column: "value" | "key" };
}

export const WIDTH = 100;

/** Needs no quotes in a list or out of one. */
const BARE = /^\p{L}[\p{L}\p{M}\p{N}_.@&'/()+ -]*(?<! )$/u;
/** Names to us, but other readers of YAML would see a boolean, a null or a number. */
const KEYWORD = /^(?:y|n|yes|no|on|off|true|false|null|e[-+]?\d+)$/i;
const HIDDEN = /(?! )[\p{C}\p{Z}]/gu;

/**
 * The layout is fixed, so the lines are put together here: building a `yaml` document of a million rows takes
 * gigabytes. A name that is not plainly safe is written as a JSON string, which is YAML too.
 */
export function writeManifest(
  { name, id, manage, ignoreUsers, grants, table }: WrittenDimension,
  schema: string,
): string {
  const keys = [
    ...(name === null ? [] : [`name: ${scalar(name)}`]),
    ...(id === null ? [] : [`id: ${id} # ${name === null ? "the portal gives no name" : "another has the same name"}`]),
    ...(manage === "listed" ? ["manage: listed # whoever is not named here keeps their access"] : []),
    ...(ignoreUsers ? ["ignore:", '  users: ["*"] # a user map owns these grants'] : []),
    grants.length > 0 || table ? "grants:" : "grants: []",
  ];
  const head = [schemaLine(schema), "version: 1", "dimensions:", ...item("  ", keys)];
  const listed = [...grants.map(grantLines), ...(table ? [tableLines(table)] : [])];
  return `${head.concat(listed.flatMap((lines) => item("      ", lines))).join("\n")}\n`;
}

/** Tells an editor where the schema is. */
export function schemaLine(schema: string): string {
  return `# yaml-language-server: $schema=${schema}`;
}

export const TABLE_HEADERS = { user: "User", value: "Value", key: "Key" } as const;

function tableLines({ file, column }: NonNullable<WrittenDimension["table"]>): string[] {
  return [`table: ${scalar(file)}`, `columns: { user: ${TABLE_HEADERS.user}, ${column}: ${TABLE_HEADERS[column]} }`];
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

/** A long list gets a line an item, which reads better in a diff. So does one with comments. */
function list(key: string, references: WrittenReference[]): string[] {
  const items = references.map(reference);
  const inline = `${key}: [${items.join(", ")}]`;
  const comments = references.map((each) =>
    typeof each === "object" && "id" in each && each.cause ? ` # ${each.cause}` : "",
  );
  if (inline.length + 8 <= WIDTH && !comments.some(Boolean)) return [inline];
  return [`${key}:`].concat(items.map((text, at) => `  - ${text}${comments[at]}`));
}

export function reference(written: WrittenReference): string {
  if (typeof written === "string") return scalar(written);
  return "id" in written ? `{ id: ${written.id} }` : `{ key: ${scalar(written.key)} }`;
}

export function scalar(text: string): string {
  return BARE.test(text) && !KEYWORD.test(text) ? text : escaped(text);
}

/** In double quotes, with nothing invisible. */
export function escaped(text: string): string {
  return JSON.stringify(text).replace(HIDDEN, (char) => {
    const hex = (char.codePointAt(0) ?? 0).toString(16);
    return hex.length > 4 ? `\\U${hex.padStart(8, "0")}` : `\\u${hex.padStart(4, "0")}`;
  });
}
