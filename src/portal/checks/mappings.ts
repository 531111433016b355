import type { Catalog } from "../../model/catalog.js";
import type { Check } from "../../model/checkup.js";
import { type Directory, holderOf, isHolderGone, isValueGone } from "../../model/directory.js";
import { HOLDER_KINDS, holderKey, holderLabel } from "../../model/holder.js";
import { dormantRows, type Holdings, holdingsOn, type LiveState } from "../../model/live-state.js";
import { label } from "../../model/named.js";
import type { Snapshot } from "../../model/snapshot.js";
import { counted, firstFew } from "../../model/words.js";
import { MalformedRows } from "../malformed-rows.js";
import { orThrow, type PortalReader, Refusal } from "../reader.js";
import { requireNames } from "../short-list.js";
import { type AccessList, grantsNotIn, showsAllAccess } from "../wire-access.js";
import { holderReads, LiveBuilder, MAPPING_LISTS } from "../wire-rows.js";
import { shapeOf } from "./lookups.js";
import { attempt, failed, failedCheck, passed, refusedCheck } from "./outcome.js";

const MOST_COMPARED = 100;

/** Tries the four mapping lists. A malformed row is left to the check of that name. */
export async function checkRows(reader: PortalReader): Promise<Check[]> {
  const check = async (list: (typeof MAPPING_LISTS)[number]): Promise<Check> => {
    const path = `/api/${list.name}`;
    const reply = await reader.read(path);
    if (reply instanceof Refusal) return refusedCheck(list.name, reply, "It has to be read one dimension at a time.");
    return passed(list.name, shapeOf(reply.data, new LiveBuilder(new MalformedRows()).add(list, reply, path)));
  };
  return Promise.all(MAPPING_LISTS.map((list) => attempt(list.name, () => check(list))));
}

/** The dimensions whose rows this account may read, for a portal that refuses its whole lists. */
export async function openDimensions(reader: PortalReader, listed: Catalog): Promise<number[]> {
  const ids = Array.from(listed.all(), ({ id }) => id).slice(0, MOST_COMPARED);
  const parts = await Promise.all(ids.map((id) => reader.rows(id, new MalformedRows())));
  return ids.filter((_, at) => !(parts[at] instanceof Refusal));
}

/** `--dimension` and the settling of an unclear write read through filters, which must lose no row. */
export function checkFilters(reader: PortalReader, live: LiveState): Promise<Check> {
  return attempt("filters", async () => {
    const held = [...live].flatMap(([id, on]) => [...on.values()].map((holding) => ({ id, holding })));
    const samples = HOLDER_KINDS.flatMap((kind) => {
      const ofKind = held.filter(({ holding }) => holding.kind === kind && holding.mapping);
      return ofKind.find(({ holding }) => holding.rows.length > 0) ?? ofKind.slice(0, 1);
    });
    for (const { id, holding } of samples) {
      const builder = new LiveBuilder(new MalformedRows());
      for (const { list, path } of holderReads(holding, id)) builder.add(list, orThrow(await reader.read(path)), path);
      for (const filtered of [builder.live, orThrow(await reader.rows(id))]) {
        const again = holdingsOn(filtered, id).get(holderKey(holding));
        if (again?.mapping && again.rows.length === holding.rows.length) continue;
        return disagreement("filters", "a filtered list differs from the whole list", "");
      }
      // A refusal of this one is no worse than that of the whole list, which has its own check.
      await reader.values(id, new MalformedRows());
    }
    return passed("filters", `${counted(samples.length, "sample")} read back`);
  });
}

/** Rows outlive a store that closes, or a person who leaves. They give nothing, and an apply deletes them. */
export function checkDeleted({ live, directory }: Snapshot): Check {
  let total = 0;
  const notes = [...live].flatMap(([id, holdings]) => {
    const found = [...holdings.values()].flatMap((holding) => {
      const holder = holderLabel(holderOf(directory, holding));
      if (isHolderGone(directory, holding)) return `a deleted ${holding.kind} (id ${holding.id}) has a grant`;
      const gone = holding.rows.filter(({ value }) => isValueGone(directory, id, value));
      return gone.map(({ value }) => `${holder} has a deleted value (id ${value})`);
    });
    total += found.length;
    return found.length > 0 ? `On ${label(directory.dimension.named(id))}, ${firstFew(found, 5, String)}.` : [];
  });
  const cure =
    "Such rows give nobody access. An apply deletes those on the dimensions that it manages, unless a manifest names their id.";
  return passed(
    "deleted names",
    `${counted(total, "grant")} of a deleted value or holder`,
    total > 0 ? [...notes, cure] : [],
  );
}

/** Two accounts of the same rows. If they differ, the mapping lists may be paged or cut without saying so. */
export function checkAccessLists(reader: PortalReader, snapshot: Snapshot, malformed: number[]): Promise<Check> {
  const { live, directory } = snapshot;
  const name = "dimension/access";
  return attempt(name, async () => {
    const all = new Set([...live.keys(), ...Array.from(directory.dimension.all(), ({ id }) => id)]);
    const ids = [...all].filter((id) => !malformed.includes(id)).slice(0, MOST_COMPARED);
    const replies = await Promise.all(ids.map(async (id) => ({ id, list: await reader.access(id) })));
    const open = replies.flatMap(({ id, list }) => (list instanceof Refusal ? [] : { id, list }));
    const [refusal] = replies.flatMap(({ list }) => (list instanceof Refusal ? list : []));
    if (refusal && open.length === 0) return failedCheck(name, refusal.error);

    for (const { id, list } of open) requireNames(snapshot, id, list);
    const differing = open.filter(({ id, list }) => !agree(holdingsOn(live, id), list, directory, id));
    if (differing.length > 0) {
      const summary = `differs from the mapping lists on ${differing.length} of ${counted(open.length, "dimension")}`;
      const names = firstFew(differing, 10, ({ id }) => label(directory.dimension.named(id)));
      return disagreement(name, summary, `The portal's two lists of the grants on ${names} differ. `);
    }
    const dormant = [...live.values()].flatMap((on) => [...on.values()].flatMap(dormantRows)).length;
    const summary = `agrees on ${counted(open.length, "dimension")}; ${counted(dormant, "dormant row")}`;
    if (!refusal) return passed(name, summary);
    const closed = counted(replies.length - open.length, "dimension");
    return {
      ...refusedCheck(name, refusal, `This account cannot manage ${closed}.`),
      summary: `${summary}; ${closed} refused`,
    };
  });
}

function agree(holdings: Holdings, list: AccessList, directory: Directory, dimension: number): boolean {
  const sameMappings = list.mappings.every(({ holder, scope, edit }) => {
    const mapping = holdings.get(holderKey(holder))?.mapping;
    // A user's can_edit may reflect their type as well as their row.
    return mapping?.scope === scope && (holder.kind === "user" ? !edit || mapping.edit : edit === mapping.edit);
  });
  return (
    sameMappings && showsAllAccess(list, holdings, directory, dimension) && grantsNotIn(holdings, list).length === 0
  );
}

function disagreement(name: string, summary: string, where: string): Check {
  const advice = `${where}Run again, in case someone was changing access. If it stays, do not apply, and report it.`;
  return failed(name, summary, advice);
}
