import { existsSync } from "node:fs";
import { lstat, readdir } from "node:fs/promises";
import { dirname, join, relative, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { describeLive } from "../manifest/describe-live.js";
import { fileNames } from "../manifest/file-names.js";
import { writeManifest } from "../manifest/write-manifest.js";
import type { Catalog } from "../model/catalog.js";
import { failure } from "../model/diagnostic.js";
import type { ImportResult } from "../model/import-result.js";
import { dormantRows, holdingsOn } from "../model/live-state.js";
import { byName, type Named } from "../model/named.js";
import { firstFew } from "../model/words.js";
import { type PortalReader, Refusal } from "../portal/reader.js";
import { checkPortalOptions } from "./check-options.js";
import { crossCheck } from "./cross-check.js";
import type { PortalOptions } from "./options.js";
import { packageFile } from "./package-file.js";
import { type Survey, survey } from "./survey.js";
import { withReader } from "./with-portal.js";
import { writeAtomically } from "./write-atomically.js";

export interface ImportOptions extends PortalOptions {
  /** The folder to write to. The default is `access`. */
  out?: string | undefined;
  /** Replaces files that exist. */
  force?: boolean | undefined;
}

/** Writes one manifest for each dimension that has grants, or for each one asked for. */
export async function importManifests(options: ImportOptions): Promise<ImportResult> {
  checkPortalOptions(options);
  const { out = "access", force = false } = options;
  const { directory, live, only } = await withReader(options, async (reader): Promise<Survey> => {
    const needed = (list: Catalog): Promise<number[]> => readable(list, reader);
    const surveyed = await survey(reader, { only: options.dimensions, needed });
    await crossCheck(reader, surveyed, [...(surveyed.only ?? [])]);
    return surveyed;
  });
  const granted = [...live].filter(([, holdings]) => [...holdings.values()].some(({ mapping }) => mapping));
  const dimensions = Array.from(only ?? granted.map(([id]) => id), directory.dimension.named).sort(byName);
  // Named among all dimensions, so that one imported alone gets the file that it would get with the others.
  const names = fileNames([...directory.dimension.all(), ...dimensions.filter(({ name }) => name === null)]);
  const fileOf = ({ id }: Named): string => join(out, names.get(id) ?? "");
  await checkTargets(dimensions.map(fileOf), force);

  const schema = schemaAddress(resolve(out));
  const files: ImportResult["files"] = [];
  let dormant = 0;
  for (const dimension of dimensions) {
    const holdings = holdingsOn(live, dimension.id);
    const written = describeLive(dimension.id, holdings, directory);
    await writeAtomically(fileOf(dimension), writeManifest(written, schema));
    const holders = written.grants.reduce((count, { groups, users }) => count + groups.length + users.length, 0);
    files.push({ file: fileOf(dimension), dimension, grants: written.grants.length, holders });
    for (const holding of holdings.values()) {
      if (!written.ignoreUsers || holding.kind !== "user") dormant += dormantRows(holding).length;
    }
  }
  const lists = [
    directory.dimension,
    directory.group,
    directory.user,
    ...dimensions.slice(0, 1).map(({ id }) => directory.values(id)),
  ];
  return {
    version: 1,
    files,
    dormantRows: dormant,
    otherFiles: await otherManifests(out, new Set(dimensions.map(fileOf))),
    refusedLists: lists.flatMap(({ refusal }) => refusal ?? []),
  };
}

/** A Power User may be shown dimensions whose access they cannot read. */
async function readable(dimensions: Catalog, reader: PortalReader): Promise<number[]> {
  const ids = Array.from(dimensions.all(), ({ id }) => id);
  const replies = await Promise.all(ids.map((id) => reader.read(`/api/group_dimension?dimension=${id}`)));
  return ids.filter((_, at) => !(replies[at] instanceof Refusal));
}

/** All are checked before the first is written. */
async function checkTargets(files: string[], force: boolean): Promise<void> {
  const stats = await Promise.all(files.map((file) => lstat(file).catch(() => null)));
  const taken = files.filter((_, index) => {
    const found = stats[index];
    return found && !(force && (found.isFile() || found.isSymbolicLink()));
  });
  if (taken.length === 0) return;
  const hint = force
    ? "It is not a file. Move it away."
    : "Add --force to replace, or choose another folder with --out.";
  throw failure("file-exists", `Nothing was written, because this exists: ${firstFew(taken, 5, String)}`, hint);
}

/** Relative where dimsync is a dependency of the project, so that it also holds in a colleague's clone. */
function schemaAddress(out: string): string {
  const file = "schema/manifest.schema.json";
  for (let folder = out; ; folder = dirname(folder)) {
    const installed = join(folder, "node_modules", "dimsync", file);
    if (existsSync(installed)) return relative(out, installed).replaceAll(sep, "/");
    if (folder === dirname(folder)) return pathToFileURL(packageFile(file)).href;
  }
}

async function otherManifests(out: string, written: ReadonlySet<string>): Promise<string[]> {
  const names = await readdir(out).catch(() => []);
  return names
    .filter((name) => /^[^.].*\.ya?ml$/i.test(name))
    .map((name) => join(out, name))
    .filter((file) => !written.has(file));
}
