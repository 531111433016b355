import type { Named } from "./named.js";

/** One thing that someone can have on a dimension. */
export interface AccessItem {
  /**
   * `all` is every value but those in `values`; `inherited` is whatever the parent dimension passes down,
   * where that is not known: at most those in `values`, if it has any.
   */
  what: "values" | "all" | "inherited" | "edit";
  values: Named[];
}

/** Some people, and what they all gain, lose or keep. */
export interface Effect extends AccessItem {
  effect: "gain" | "lose" | "keep";
  /** Usernames. */
  people: string[];
  /** For a gain or a loss: these people also inherit here, which may cover the same values. */
  unlessInherited: boolean;
  /** For `keep`: how, such as "through Sales Group". */
  through: string | null;
  /** These values are inherited from some that the same people gain or lose further up, and counted in its `withIt`. */
  follows?: true;
  /** What each of these people gains or loses with it, on the dimensions below. */
  withIt?: WithIt[];
}

/** How many values of one dimension. The two differ where some of the people have more of them than others. */
export interface WithIt {
  dimension: Named;
  least: number;
  most: number;
}

/** People whose inherited values on another dimension may move with this one, where that cannot be known. */
export interface KnockOn {
  /** Null where the other dimensions were not read. */
  dimension: Named | null;
  people: string[];
  /** The values in doubt, where they are few and the rest of the dimension is exact. */
  values?: Named[];
}

export interface DimensionEffects {
  dimension: Named;
  effects: Effect[];
  knockOn: KnockOn[];
}

/** What a plan means for people, once their direct and group grants are added up. */
export interface People {
  /** What could not be worked out, and why. */
  missing: string | null;
  dimensions: DimensionEffects[];
}
