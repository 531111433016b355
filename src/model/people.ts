import type { Named } from "./named.js";

/** A part of a dimension that someone can have. */
export interface Share {
  /** `all` is every value but those in `values`; `inherited` is whatever the parent dimension passes down. */
  what: "values" | "all" | "inherited" | "edit";
  values: Named[];
}

/** Some people, and what they all gain, lose or keep. */
export interface Effect extends Share {
  effect: "gain" | "lose" | "keep";
  /** Usernames. */
  people: string[];
  /** For a gain or a loss: these people also inherit here, which may cover the same values. */
  unlessInherited: boolean;
  /** For `keep`: how, such as "through Sales Group". */
  through: string | null;
}

/** People whose inherited values on another dimension may move with this one. */
export interface KnockOn {
  /** Null where the other dimensions were not read. */
  dimension: Named | null;
  people: string[];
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
