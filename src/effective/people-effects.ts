import { groupBy } from "../model/collections.js";
import type { Directory } from "../model/directory.js";
import { holdingsOn, type LiveState } from "../model/live-state.js";
import { Membership } from "../model/membership.js";
import { label, type Named } from "../model/named.js";
import type { DimensionEffects, People } from "../model/people.js";
import type { Change } from "../model/plan.js";
import { firstFew } from "../model/words.js";
import { bundlesOf, namesIn } from "./bundles.js";
import { EffectList } from "./effect-list.js";
import { knockOnFinder } from "./knock-on.js";
import { Roster } from "./roster.js";
import { addScopeEffects } from "./scope-effects.js";
import { shiftsOn } from "./shift.js";
import { standingsOf } from "./standing.js";
import { addValueEffects } from "./value-effects.js";

interface Context {
  live: LiveState;
  directory: Directory;
  /** Null where the portal refuses it. */
  membership: Membership | null;
  /** Only the rows of the planned dimensions are in `live`. */
  narrowed: boolean;
}

/** The answer can be as large as people times values. With many more names than this, a plan could not be saved. */
const MOST_NAMES = 3_000_000;

/** What some changes mean for people, once each person's direct and group grants are added up. */
export function peopleEffects(changes: readonly Change[], context: Context): People {
  const felt = changes.filter(({ action }) => action !== "clean");
  if (felt.length === 0) return { missing: null, dimensions: [] };

  const { live, directory, membership, narrowed } = context;
  const holders = felt.map(({ holder }) => holder);
  const roster = new Roster(holders, directory, membership ?? new Membership([]));
  const changesOn = groupBy(felt, ({ dimension }) => dimension.id);
  const knockOn = knockOnFinder({ live, directory, narrowed, roster, changesOn });

  const dimensions: DimensionEffects[] = [];
  const tooLarge: Named[] = [];
  let room = MOST_NAMES;
  for (const [id, own] of changesOn) {
    const dimension = own[0]?.dimension ?? directory.dimension.named(id);
    const shifts = shiftsOn(holdingsOn(live, id), own, roster, directory);
    const bundles = bundlesOf(shifts);
    const size = namesIn(bundles);
    if (size > room) {
      tooLarge.push(dimension);
      continue;
    }
    room -= size;
    const standings = standingsOf(roster.people, shifts);
    const list = new EffectList(roster.names);
    addScopeEffects(standings, list);
    addValueEffects(bundles, standings, list);
    const effects = list.finish(directory.values(id).named);
    dimensions.push({ dimension, effects, knockOn: knockOn(id, shifts, list.moved) });
  }
  return {
    missing: whatIsMissing(context, tooLarge),
    dimensions: dimensions.filter(({ effects, knockOn }) => effects.length + knockOn.length > 0),
  };
}

function whatIsMissing({ directory, membership }: Context, tooLarge: Named[]): string | null {
  const gaps = [
    !membership &&
      "The portal does not list who is in which group, so group members are left out, and a group may cover what a user seems to gain or lose.",
    directory.user.refusal !== null &&
      "The portal does not list its users, so Admins, Regular users and disabled users are not told apart from the rest.",
    membership &&
      directory.group.refusal !== null &&
      "The portal does not list its groups, so members of All Access groups are not told apart from the rest.",
    tooLarge.length > 0 &&
      `Too many people change to list on ${firstFew(tooLarge, 5, label)}: plan fewer dimensions or changes at once.`,
  ];
  return gaps.filter(Boolean).join(" ") || null;
}
