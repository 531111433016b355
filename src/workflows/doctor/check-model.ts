// The checks of `doctor` that ask what the lists mean, and so take the manifests into account where there are any.
import type { Check } from "../../model/checkup.js";
import { callerMayBeAdmin } from "../../model/directory.js";
import type { Level } from "../../model/hierarchy.js";
import { label } from "../../model/named.js";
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

const INHERITANCE = {
  own: "groups inherit from their own grants",
  member: "groups inherit from all that each member sees",
  unknown: "nobody's access shows how groups inherit",
};

/** Compares the portal's own answers for a sample of people with what their grants give. */
async function checkComputed(reader: PortalReader, listed: Snapshot, options: ManifestOptions): Promise<Check> {
  const name = "all=Y";
  const source = portalSource(reader);
  // Where users are not listed, this also shows who is no Admin, and so is worth asking about.
  const confirmed = await source.confirm(listed, [...listed.live.keys()]);
  const { snapshot } = await withManifests(source, confirmed, { ...options, snapshotOnly: true });
  const { directory, hierarchy, answers, missing, members } = snapshot;
  const levels = [...hierarchy.levels].filter(([, { parent }]) => parent !== null);
  const notes = levels.map(([id, level]) => levelWords(snapshot, id, level));
  const sources = (["portal", "manifest", null] as const).flatMap((wanted) => {
    const count = levels.filter(([, level]) => level.source === wanted).length;
    return count > 0 ? `${wanted ? `from the ${wanted}` : "unknown"} on ${counted(count, "dimension")}` : [];
  });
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

function levelWords({ directory }: Snapshot, id: number, { parent, source, parents }: Level): string {
  const [lower, upper] = [id, parent ?? id].map((one) => label(directory.dimension.named(one)));
  const total = [...directory.values(id).all()].length;
  const told = source
    ? `and the ${source} gives the parent of ${figure(parents.size)} of its ${counted(total, "value")}`
    : 'but which value lies under which is not known. A "hierarchy" in a manifest can tell';
  return `${lower} lies under ${upper}, ${told}.`;
}
