/** The manifest's schema with a portal's names in it, for an editor to complete. */

import { isDeepStrictEqual } from "node:util";
import { schemaLine } from "../manifest/write-manifest.js";
import type { Catalog } from "../model/catalog.js";
import { isRecord, jsonIn } from "../model/collections.js";
import type { Directory } from "../model/directory.js";
import { byName } from "../model/named.js";
import type { Splice } from "./layout.js";

export const SCHEMA_NAME = "dimsync.schema.json";

/** With ten times as many, the YAML language server takes ten seconds to show a hint. */
const MOST_NAMES = 1000;

interface Definition {
  allOf?: object[];
  properties?: Record<string, object>;
}

export interface ManifestSchema {
  definitions: Record<string, Definition>;
}

/** Names are `examples`, which an editor offers: under `enum` it would mark every newer name as a mistake. */
export function editorSchema(base: ManifestSchema, directory: Directory, portal: string): string {
  const $comment = `Written by "dimsync tidy" and "dimsync import" with the names of ${portal}. Do not edit.`;
  const schema = { $comment, ...structuredClone(base) };
  const add = (definition: string, more: object): void => {
    const known = schema.definitions[definition];
    schema.definitions[definition] = { ...known, allOf: [...(known?.allOf ?? []), more] };
  };
  const named = (definition: string): object => ({ $ref: `#/definitions/${definition}` });

  schema.definitions.dimensionNames = offering(directory.dimension);
  add("dimension", { properties: { name: named("dimensionNames") } });
  add("dimensionName", named("dimensionNames"));
  add("group", offering(directory.group));
  for (const { id, name } of [...directory.dimension.all()].sort(byName)) {
    schema.definitions[`values${id}`] = offering(directory.values(id));
    const list = { items: named(`values${id}`) };
    const when = (key: string, properties: object): object => {
      // biome-ignore lint/suspicious/noThenProperty: it is JSON Schema's keyword
      return { if: { required: [key], properties: { [key]: { const: name } } }, then: { properties } };
    };
    add("dimension", when("name", { grants: { items: { properties: { values: list, except: list } } } }));
    add("target", when("dimension", { values: list }));
    add("hierarchyItem", when("dimension", { values: { additionalProperties: list } }));
  }
  return `${JSON.stringify(schema, null, 2)}\n`;
}

/**
 * Whether the schema on the disk stays: a formatter has only changed its layout, or it has the names of another portal
 * that these manifests serve.
 */
export function keepsSchema(old: string, fresh: string, otherPortals: readonly string[]): boolean {
  const [before, after] = [jsonIn(old), jsonIn(fresh)];
  if (!isRecord(before)) return false;
  if (isDeepStrictEqual(before, after)) return true;
  const portal = /with the names of (\S+)\. /.exec(String(before.$comment))?.[1];
  if (portal !== undefined) return otherPortals.includes(portal);
  // Earlier releases did not say whose names these are.
  const offered = new Set(namesOffered(after));
  return otherPortals.length > 0 && namesOffered(before).some((name) => !offered.has(name));
}

function namesOffered(schema: unknown): unknown[] {
  if (typeof schema !== "object" || schema === null) return [];
  return Object.entries(schema).flatMap(([key, value]) => (key === "examples" ? value : namesOffered(value)));
}

function offering(catalog: Catalog): object {
  const names = [...catalog.all()].sort(byName).map(({ name }) => name);
  return { examples: [...new Set(names.filter((name) => name.trim() !== ""))].slice(0, MOST_NAMES) };
}

/** Points a line that names the plain schema, as earlier releases wrote it, at the one with the portal's names. */
export function schemaLineSplices(text: string, schema: string): Splice[] {
  const lines = text.matchAll(
    /^# yaml-language-server: \$schema=(?:file:\S*|\S*node_modules\/dimsync)\/schema\/manifest\.schema\.json/gm,
  );
  return Array.from(lines, ({ 0: line, index }) => ({
    start: index,
    end: index + line.length,
    text: schemaLine(schema),
  }));
}
