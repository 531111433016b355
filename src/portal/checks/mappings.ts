import type { Check } from "../../model/checkup.js";
import { HOLDER_KINDS, holderKey } from "../../model/holder.js";
import { accessOf, dormantRows, type Holdings, holdingsOn, type LiveState } from "../../model/live-state.js";
import { counted, firstFew } from "../../model/words.js";
import { computedAccess } from "../computed-access.js";
import { orThrow, type PortalReader, Refusal } from "../reader.js";
import { type AccessList, grantsNotIn } from "../wire-access.js";
import { holderReads, LiveBuilder, MAPPING_LISTS } from "../wire-rows.js";
import { shapeOf } from "./lookups.js";
import { attempt, failedCheck, passed, refusedCheck } from "./outcome.js";

const MOST_COMPARED = 100;

/** Tries the four mapping lists. `live` is null unless all four can be had. */
export async function checkRows(
  reader: PortalReader,
  dimensions: number[],
): Promise<{ checks: Check[]; live: LiveState | null }> {
  const builder = new LiveBuilder();
  const refusals: Refusal[] = [];
  const checks = await Promise.all(
    MAPPING_LISTS.map((list) =>
      attempt(list.name, async () => {
        const path = `/api/${list.name}`;
        const reply = await reader.read(path);
        if (!(reply instanceof Refusal)) return passed(list.name, shapeOf(reply.data, builder.add(list, reply, path)));
        refusals.push(reply);
        return refusedCheck(list.name, reply, "It has to be read one dimension at a time.");
      }),
    ),
  );
  if (checks.some(({ status }) => status === "failed")) return { checks, live: null };
  if (!refusals[0]) return { checks, live: builder.live };

  const parts = await Promise.all(dimensions.slice(0, MOST_COMPARED).map((id) => reader.rows(id).catch(() => null)));
  const open = parts.filter((part): part is LiveState => part instanceof Map);
  if (open.length > 0) return { checks, live: new Map(open.flatMap((part) => [...part])) };
  return { checks: [...checks, failedCheck("rights", refusals[0].error)], live: null };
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
      const builder = new LiveBuilder();
      for (const { list, path } of holderReads(holding, id)) builder.add(list, orThrow(await reader.read(path)), path);
      for (const filtered of [builder.live, orThrow(await reader.rows(id))]) {
        const again = holdingsOn(filtered, id).get(holderKey(holding));
        if (again?.mapping && again.rows.length === holding.rows.length) continue;
        return disagreement("filters", "a filtered list differs from the whole list", "");
      }
      // A refusal of this one is no worse than that of the whole list, which has its own check.
      await reader.values(id);
    }
    return passed("filters", `${counted(samples.length, "sample")} read back`);
  });
}

/** `explain` and `report` ask the portal what people inherit. */
export function checkComputed(reader: PortalReader, live: LiveState): Promise<Check> {
  const name = "all=Y";
  return attempt(name, async () => {
    const holdings = [...live.values()].flatMap((on) => [...on.values()]);
    const user = holdings.find((holding) => holding.kind === "user" && accessOf(holding)?.values.size);
    if (!user) return passed(name, "no user with a value to try it on");
    if (await computedAccess(reader, user.id)) return passed(name, "computed");
    const advice = "explain and report cannot list inherited values. The portal computes them only for an Admin.";
    return { name, status: "warning", summary: "not computed", advice };
  });
}

/** Two accounts of the same rows. If they differ, the mapping lists may be paged or cut without saying so. */
export function checkAccessLists(reader: PortalReader, live: LiveState, listed: number[]): Promise<Check> {
  const name = "dimension/access";
  return attempt(name, async () => {
    const ids = [...new Set([...live.keys(), ...listed])].slice(0, MOST_COMPARED);
    const replies = await Promise.all(ids.map(async (id) => ({ id, list: await reader.access(id) })));
    const open = replies.flatMap(({ id, list }) => (list instanceof Refusal ? [] : { id, list }));
    const [refusal] = replies.flatMap(({ list }) => (list instanceof Refusal ? list : []));
    if (refusal && open.length === 0) return failedCheck(name, refusal.error);

    const differing = open.filter(({ id, list }) => !agree(holdingsOn(live, id), list)).map(({ id }) => id);
    if (differing.length > 0) {
      const summary = `differs from the mapping lists on ${differing.length} of ${counted(open.length, "dimension")}`;
      return disagreement(name, summary, `The dimension ids are ${firstFew(differing, 10, String)}. `);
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

function agree(holdings: Holdings, list: AccessList): boolean {
  const { mappings, values } = list;
  const mapped = [...holdings.values()].filter(({ mapping }) => mapping);
  const sameMappings = mappings.every(({ holder, scope, edit }) => {
    const mapping = holdings.get(holderKey(holder))?.mapping;
    // A user's can_edit may reflect their type as well as their row.
    return mapping?.scope === scope && (holder.kind === "user" ? !edit || mapping.edit : edit === mapping.edit);
  });
  const shown = new Set(values.map(({ holder, value }) => `${holderKey(holder)} ${value.id}`));
  const active = mapped.flatMap((one) => [...(accessOf(one)?.values ?? [])].map((id) => `${holderKey(one)} ${id}`));
  // Dormant rows may be shown or not.
  const sameValues = active.every((row) => shown.has(row)) && grantsNotIn(holdings, list).length === 0;
  return mapped.length === mappings.length && sameMappings && sameValues;
}

function disagreement(name: string, summary: string, where: string): Check {
  const advice = `${where}Run again, in case someone was changing access. If it stays, do not apply, and report it.`;
  return { name, status: "failed", summary, advice };
}
