import { groupBy } from "../model/collections.js";
import type { Directory } from "../model/directory.js";
import { holdingsOn, type LiveState } from "../model/live-state.js";
import { Membership } from "../model/membership.js";
import type { DimensionEffects, People } from "../model/people.js";
import type { Change } from "../model/plan.js";
import { EffectList } from "./effect-list.js";
import { knockOnFinder } from "./knock-on.js";
import { Roster } from "./roster.js";
import { addScopeEffects } from "./scope-effects.js";
import { shiftsOn } from "./shift.js";
import { standingsOf } from "./standing.js";
import { Tally } from "./tally.js";
import { addValueEffects } from "./value-effects.js";

interface Context {
  live: LiveState;
  directory: Directory;
  /** Null where the portal refuses it. */
  membership: Membership | null;
  /** Only the rows of the planned dimensions are in `live`. */
  narrowed: boolean;
}

/** What some changes mean for people, once each person's direct and group grants are added up. */
export function peopleEffects(changes: readonly Change[], context: Context): People {
  const felt = changes.filter(({ action }) => action !== "clean");
  if (felt.length === 0) return { missing: null, dimensions: [] };

  const { live, directory, membership, narrowed } = context;
  const holders = felt.map(({ holder }) => holder);
  const roster = new Roster(holders, directory, membership ?? new Membership([]));
  const tally = new Tally(roster.people);
  const changesOn = groupBy(felt, ({ dimension }) => dimension.id);
  const knockOn = knockOnFinder({ live, directory, narrowed, roster, changesOn });

  const dimensions = [...changesOn].map(([id, own]): DimensionEffects => {
    const shifts = shiftsOn(holdingsOn(live, id), own, roster, directory);
    const standings = standingsOf(roster.people, shifts);
    const list = new EffectList();
    for (const standing of standings) addScopeEffects(standing, list);
    addValueEffects(shifts, standings, tally, list);
    return {
      dimension: own[0]?.dimension ?? directory.dimension.named(id),
      effects: list.finish(directory.values(id).named),
      knockOn: knockOn(id, shifts, standings),
    };
  });
  return {
    missing: whatIsMissing(context),
    dimensions: dimensions.filter(({ effects, knockOn }) => effects.length + knockOn.length > 0),
  };
}

function whatIsMissing({ directory, membership }: Context): string | null {
  const gaps = [
    !membership &&
      "The portal does not list who is in which group, so group members are left out, and a group may cover what a user seems to gain or lose.",
    directory.user.refusal !== null &&
      "The portal does not list its users, so Admins, Regular users and disabled users are not told apart from the rest.",
    membership &&
      directory.group.refusal !== null &&
      "The portal does not list its groups, so members of All Access groups are not told apart from the rest.",
  ];
  return gaps.filter(Boolean).join(" ") || null;
}
