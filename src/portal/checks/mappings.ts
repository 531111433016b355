import type { Check } from "../model/checkup.js";
import { HOLDER_KINDS, holderKey } from "../model/holder.js";
import { accessOf, dormantRows, type Holdings, holdingsOn, type LiveState } from "../model/live-state.js";
import { counted, firstFew } from "../model/words.js";
import { shapeOf } from "./check-lookups.js";
import { attempt, failedCheck, passed, refusedCheck } from "./check-outcome.js";
import { orThrow, type PortalReader, Refusal } from "./reader.js";
import type { AccessList } from "./wire-access.js";
import { LiveBuilder, MAPPING_LISTS } from "./wire-rows.js";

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
    let tried = 0;
    for (const kind of HOLDER_KINDS) {
      const held = [...live].flatMap(([id, on]) => [...on.values()].map((holding) => ({ id, holding })));
      const ofKind = held.filter(({ holding }) => holding.kind === kind && holding.mapping);
      const sample = ofKind.find(({ holding }) => holding.rows.length > 0) ?? ofKind[0];
      if (!sample) continue;
      const builder = new LiveBuilder();
      for (const list of MAPPING_LISTS.filter((one) => one.kind === kind)) {
        const path = `/api/${list.name}?${kind}=${sample.holding.id}&dimension=${sample.id}`;
        builder.add(list, orThrow(await reader.read(path)), path);
      }
      const again = holdingsOn(builder.live, sample.id).get(holderKey(sample.holding));
      if (!again?.mapping || again.rows.length !== sample.holding.rows.length) {
        return disagreement("filters", `a list filtered by ${kind} and dimension differs from the whole list`, "");
      }
      tried++;
    }
    return passed("filters", `${counted(tried, "sample")} read back`);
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

function agree(holdings: Holdings, { mappings, values }: AccessList): boolean {
  const mapped = [...holdings.values()].filter(({ mapping }) => mapping);
  const sameMappings = mappings.every(({ holder, scope, edit }) => {
    const mapping = holdings.get(holderKey(holder))?.mapping;
    // A user's can_edit may reflect their type as well as their row.
    return mapping?.scope === scope && (holder.kind === "user" ? !edit || mapping.edit : edit === mapping.edit);
  });
  const shown = new Set(values.map(({ holder, value }) => `${holderKey(holder)} ${value.id}`));
  const stored = new Set([...holdings].flatMap(([key, { rows }]) => rows.map(({ value }) => `${key} ${value}`)));
  const active = mapped.flatMap((one) => [...(accessOf(one)?.values ?? [])].map((id) => `${holderKey(one)} ${id}`));
  // Dormant rows may be shown or not.
  const sameValues = active.every((row) => shown.has(row)) && [...shown].every((row) => stored.has(row));
  return mapped.length === mappings.length && sameMappings && sameValues;
}

function disagreement(name: string, summary: string, where: string): Check {
  const advice = `${where}Run again, in case someone was changing access. If it stays, do not apply, and report it.`;
  return { name, status: "failed", summary, advice };
}
