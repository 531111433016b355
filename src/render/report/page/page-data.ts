// What the report hands to its script. A number is a place in one of these lists, unless its field is `id`.

export interface PagePerson {
  id: number;
  name: string;
  fullName: string;
  email: string;
  /** Such as "Power User". */
  tags: string[];
  disabled: boolean;
  mayEdit: boolean;
}

export interface PageHolder {
  kind: "group" | "all-access" | "user" | "admins";
  id: number;
  name: string;
  members: number[];
}

/** The line of a manifest that declares a grant. */
export interface PageOrigin {
  reason: string | null;
  /** Such as "expires 2027-03-31". */
  until: string | null;
  /** Its file and line. */
  place: string;
}

export interface PageValue {
  id: number;
  name: string;
  key?: string;
  /** A value of the parent dimension. Absent where it is not known. */
  parent?: number;
  /** It has been deleted, but a row or the older snapshot still has it. */
  gone?: true;
}

export type What = "values" | "all" | "inherited" | "edit";

/** Some values of one dimension. */
interface PageShare {
  what: What;
  /** One of the dimension's `sets`. */
  set: number;
}

/** A part of what one holder has. Its set, where it inherits, is what is known to reach every member. */
export interface PageGrant extends PageShare {
  holder: number;
  /** It may inherit more than its set. */
  open: boolean;
  status: "declared" | "expired" | "undeclared" | "unmanaged" | null;
  origins: number[];
}

/** Values that some people have and no row names. */
export interface PageInheritance {
  /** Several where the portal does not tell which of them brings a value, and none where no grant explains them. */
  grants: number[];
  set: number;
  /** The set of values that they may have besides. `any`: that is not known at all. */
  maybe: number | "any";
  people: number[];
}

export interface PageDimension {
  id: number;
  name: string;
  parent: number | null;
  /** False for one that was not asked for, and is here only because others lie under it. */
  covered: boolean;
  values: PageValue[];
  /** Each distinct list of values, once. */
  sets: number[][];
  grants: PageGrant[];
  inheritances: PageInheritance[];
}

export interface PageChange {
  what: What | "admin";
  /** The values that came or went, also with `all`. */
  set: number;
  effect: "gain" | "lose";
  /** Null for the rights of an Admin. */
  dimension: number | null;
  people: number[];
  cause: string;
  /** The ids of the groups that the cause names. */
  groups: number[];
  /** A value was added, moved or deleted. */
  ofValues: boolean;
}

/** Text in which each name, and any other text from outside, is marked. One with an address has a view of its own. */
export type Phrase = (string | { name: string; address?: string })[];

export interface FindingLine {
  text: Phrase;
  note: Phrase;
}

export interface FindingHeading {
  title: string;
  tone: "bad" | "warn" | "note";
  isRule?: true;
}

export interface PageFinding {
  /** It stays the same from one report to the next. */
  id: string;
  heading: number;
  /** The address of the person or the group. */
  about: string;
  /** None for a kind that the page only counts. */
  lines: FindingLine[];
}

export interface PageData {
  people: PagePerson[];
  holders: PageHolder[];
  origins: PageOrigin[];
  dimensions: PageDimension[];
  findings: PageFinding[];
  headings: FindingHeading[];
  /** Null where no older snapshot was given. */
  since: { time: string; changes: PageChange[] } | null;
}
