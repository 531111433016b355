import type { Reference, RuleEntry } from "../manifest/manifest.js";
import { entryOf } from "../model/collections.js";
import type { Diagnostics } from "../model/diagnostic.js";
import { type Holder, type HolderId, holderKey } from "../model/holder.js";
import type { Named } from "../model/named.js";
import { Problems } from "../model/problems.js";
import { RULE_KINDS } from "../model/rule.js";
import { quoted } from "../model/words.js";
import { offlineNames } from "../resolve/offline-names.js";
import { type ResolvedDimension, type Resolving, resolve } from "../resolve/resolve.js";
import { declaredLevels } from "../resolve/resolve-hierarchy.js";
import { offlineRules } from "../resolve/resolve-rules.js";
import { unmetRequirements } from "../rules/requirements.js";
import { checkOptions } from "./check-options.js";
import { readLocks } from "./load/read-lock.js";
import { readManifests } from "./load/read-manifests.js";
import { type ManifestOptions, pathsOf } from "./options.js";

export type ValidateOptions = ManifestOptions;

export interface Validation extends Diagnostics {
  version: 1;
  /** No errors. There may be warnings. */
  ok: boolean;
  files: string[];
  /** The tables that they name. */
  tables: string[];
  dimensions: number;
  /** Each row of a table is one. */
  grants: number;
  rules: number;
}

/** Checks manifests with no network. Whether their names exist is for `plan` to say. */
export async function validate(options: ValidateOptions = {}): Promise<Validation> {
  checkOptions(options);
  options.onProgress?.({ phase: "reading" });
  const problems = new Problems();
  const { files, tables, entries, hierarchy, rules } = await readManifests(pathsOf(options), problems, {
    signal: options.signal,
  });
  readLocks(pathsOf(options), problems);
  declaredLevels(hierarchy, { placed: bySpelling() }, problems);
  const context = { names: offlineNames(), now: Date.now(), problems };
  const desired = resolve(entries, context);
  checkRequirements(rules, desired, context);
  const dimensions = desired.length;
  const grants = entries.reduce((count, entry) => count + entry.grants.length, 0);
  const ok = problems.errors === 0;
  return { version: 1, ok, files, tables, dimensions, grants, rules: rules.length, ...problems.result() };
}

function checkRequirements(rules: readonly RuleEntry[], desired: ResolvedDimension[], context: Resolving): void {
  const { names, now, problems } = context;
  const required = offlineRules(rules, names, now);
  for (const dimension of desired) {
    const named = ({ kind, id }: HolderId): Holder =>
      dimension.holders.get(holderKey({ kind, id })) ?? { kind, id, name: null };
    for (const { rule, grant, lacks, waivers } of unmetRequirements(required, [dimension], named, now)) {
      if (waivers.length > 0) continue;
      const message = `Against the rule ${quoted(rule.name)}, this grant lacks ${lacks}`;
      const hint = `${RULE_KINDS.require.fix}, or add a waiver to the rule.`;
      problems.report(rule.level === "error" ? "error" : "warning", "rule-unmet", grant.place, message, hint);
    }
  }
}

/** Without a portal, two references in the hierarchy are the same only if they are spelt the same. */
function bySpelling(): (subject: string, reference: Reference) => Named {
  const ids = new Map<string, number>();
  return (_, { id, name, key }) => ({
    id: id ?? entryOf(ids, JSON.stringify([name, key]), () => -ids.size - 1),
    name: name ?? key ?? null,
  });
}
