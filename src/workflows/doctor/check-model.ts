// The checks of `doctor` that ask what the lists mean, and so take the manifests into account where there are any.
import type { Check } from "../../model/checkup.js";
import { callerMayBeAdmin } from "../../model/directory.js";
import { type Level, type ParentSource, valuesWithSource } from "../../model/hierarchy.js";
import { byName, label } from "../../model/named.js";
import type { Snapshot } from "../../model/snapshot.js";
import { counted, figure, firstFew } from "../../model/words.js";
import { attempt, failed, passed, warned } from "../../portal/checks/outcome.js";
import type { MalformedRows } from "../../portal/malformed-rows.js";
import type { PortalReader } from "../../portal/reader.js";
import { malformedInUse, withManifests } from "../load/load-access.js";
import { portalSource } from "../load/snapshot-source.js";
import type { ManifestOptions } from "../options.js";

export async function checkModel(
  reader: PortalReader,
  snapshot: Snapshot,
  malformed: MalformedRows,
  options: ManifestOptions,
): Promise<Check[]> {
  return [
    await checkMalformed(snapshot, malformed, options),
    checkUserMaps(snapshot),
    await attempt("all=Y", () => checkComputed(reader, snapshot, options)),
  ];
}

async function checkMalformed(snapshot: Snapshot, malformed: MalformedRows, options: ManifestOptions): Promise<Check> {
  const name = "malformed rows";
  const [{ directory, live }, { errors }] = [snapshot, malformed];
  if (errors.size === 0) return passed(name, "none");
  const stopsRuns = (await malformedInUse(malformed, snapshot, options)).length > 0;
  const causes = firstFew([...errors], 3, ([id, { message }]) => `${label(directory.dimension.named(id))}: ${message}`);
  const advice = `${causes}. A run stops if a manifest or a rule concerns such a dimension. Please report this with the summary.`;
  return (stopsRuns || live.size === 0 ? failed : warned)(name, `on ${counted(errors.size, "dimension")}`, advice);
}

function checkUserMaps({ directory }: Snapshot): Check {
  const listed = [...directory.dimension.all()];
  if (listed.every(({ userMap }) => userMap === undefined)) return passed("user maps", "the portal does not say");
  const fed = listed.filter(({ userMap }) => userMap);
  const names = firstFew(fed, 10, ({ id }) => label(directory.dimension.named(id)));
  const note = `A user map seems to feed ${names}. Check that in the portal, and give each ignore: { users: ["*"] } in its manifest.`;
  return passed(
    "user maps",
    `on ${fed.length} of ${counted(listed.length, "dimension")}`,
    fed.length > 0 ? [note] : [],
  );
}

const SOURCE_WORDS = { told: "from the portal", learned: "learned", declared: "from the manifest" };

const INHERITANCE = {
  own: "groups inherit from their own grants",
  member: "groups inherit from all that each member sees",
  unknown: "nobody's access shows how groups inherit",
};

/** Compares the portal's own answers for some people with what their grants give, and learns the hierarchy from them. */
async function checkComputed(reader: PortalReader, listed: Snapshot, options: ManifestOptions): Promise<Check> {
  const name = "all=Y";
  const source = portalSource(reader);
  // Where users are not listed, this also shows who is no Admin, and so is worth asking about.
  const confirmed = await source.confirm(listed, [...listed.live.keys()]);
  const { snapshot } = await withManifests(source, confirmed, { ...options, snapshotOnly: true });
  const { directory, hierarchy, answers, missing, members } = snapshot;
  const levels = [...hierarchy.levels].filter(([, { parent }]) => parent !== null);
  const notes = levels.flatMap(([id, level]) => levelWords(snapshot, id, level));
  const sources = Object.entries(SOURCE_WORDS).flatMap(([source, words]) => {
    const count = levels.filter(([, level]) => valuesWithSource(level, source as ParentSource).length > 0).length;
    return count > 0 ? `${words} on ${counted(count, "dimension")}` : [];
  });
  const unknown = levels.filter(([, { source }]) => source === null).length;
  if (unknown > 0) sources.push(`unknown on ${counted(unknown, "dimension")}`);
  const known = `hierarchy ${sources.join(", ") || "not told"}`;
  if (members !== "whole" || (answers.size === 0 && directory.user.refusal !== null)) {
    const needs = callerMayBeAdmin(directory) && members !== "whole" ? "the list of members" : "an Admin's credentials";
    const advice = `It takes ${needs} to check who sees what against the portal's own answers.`;
    return { ...warned(name, `not computed; ${known}`, advice), notes: [...notes, ...missing] };
  }
  if (answers.size === 0 && missing.length > 0)
    return { ...warned(name, `not computed; ${known}`, missing.join(" ")), notes };

  const kinds = [...hierarchy.unexplained.values()];
  const cascading = kinds.filter((kind) => kind === "cascade").length;
  // A cascade shows each member just what the wider reading would.
  const reading = cascading > 0 && hierarchy.groupsInherit === "member" ? null : hierarchy.groupsInherit;
  const inheritance = INHERITANCE[reading ?? "unknown"];
  const unexplained =
    kinds.length === 0
      ? "no unexplained access"
      : `access that no grant explains on ${counted(kinds.length, "dimension")}${cascading > 0 ? `, ${cascading} of them by cascade from a parent` : ""}`;
  const summary = `compared for ${counted(answers.size, "person", "people")}; ${known}; ${inheritance}; ${unexplained}`;
  const all = reading ? [...notes, `On this portal, ${inheritance}.`] : notes;
  return missing.length === 0
    ? passed(name, summary, all)
    : { ...warned(name, summary, missing.join(" ")), notes: all };
}

/** How many of a dimension's parents are known and from where, and what would settle the rest. */
function levelWords({ directory, hierarchy }: Snapshot, id: number, level: Level): string[] {
  const parent = level.parent as number;
  const [lower, upper] = [id, parent].map((one) => label(directory.dimension.named(one)));
  const total = [...directory.values(id).all()].length;
  const count = (source: ParentSource): number => valuesWithSource(level, source).length;
  const [told, learned, declared] = [count("told"), count("learned"), count("declared")];
  const unsettled = level.unsettled ?? [];
  const open = unsettled.filter(({ candidates }) => candidates.some((one) => one !== null));
  const orphans = unsettled.filter((one) => !open.includes(one)).flatMap(({ values }) => values).length;
  const counts: [number, string][] = [
    [told, "told by the portal"],
    [learned, "learned from its answers"],
    [declared, "declared and not checked"],
    [orphans, "known to have none"],
    [total - level.parents.size - orphans, "unknown"],
  ];
  const parts = counts.flatMap(([size, words]) => (size > 0 ? `${figure(size)} ${words}` : []));
  const found = `${lower} lies under ${upper}. The parents of its ${counted(total, "value")}: ${parts.join(", ") || "none"}.`;
  if (told + learned + orphans >= total) return [found];

  const declare = declared < total - told - learned - orphans ? ' A manifest can declare them under "hierarchy".' : "";
  if (hierarchy.unexplained.get(id) === "other") {
    return [found, `None can be learned, because people see values of ${lower} that no grant explains.${declare}`];
  }
  const ids = new Set(open.flatMap(({ candidates }) => candidates.filter((one) => one !== null)));
  const names = firstFew(Array.from(ids, directory.values(parent).named).sort(byName), 10, label);
  const which = ids.size > 0 ? `each of these values of ${upper}: ${names}` : `each value of ${upper}`;
  const who = `one enabled person who is no Admin, has the scope "inherited" on ${lower}, and sees only that value`;
  return [found, `To settle the rest, the portal needs ${who}, for ${which}.${declare}`];
}
