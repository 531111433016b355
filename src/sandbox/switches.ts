import { COUNT, type Fields, findProblem, oneOf, optional, parseSetting } from "./fields.js";

/** What is not known about real portals, or differs between them. The first choice is the default. */
export const SWITCH_CHOICES = {
  dormantRows: ["keep", "delete"],
  dormantInAccess: ["shown", "hidden"],
  inheritFrom: ["holder", "person"],
  cascade: ["none", "values", "mappings"],
  parallelWrites: ["kept", "lost"],
  ids: ["number", "string"],
  emptyList: ["envelope", "bare"],
  duplicateStatus: [400, 409, 500],
  refusedScopeStatus: [400, 409, 422, 500],
  missingRowStatus: [404, 400, 200, 500],
  createReply: ["row", "empty", "result-code"],
  writeReply: ["row", "empty", "result-code"],
  expiredStatus: [412, 401],
  dimensionParent: ["shown", "hidden"],
  dimensionEnvelope: ["dimensions", "data", "bare"],
  userMapFlag: ["hidden", "shown", "id", "phrase"],
  valueParent: ["hidden", "shown"],
  valueParentBy: ["id", "key"],
  parentField: ["parent_dimension", "parent_id"],
  noParent: ["null", "absent"],
  numericKey: ["key_value_int", "key_value_varchar", "hidden"],
  allAccessSpelling: ["Y/N", "yes/no"],
  regularCanEdit: ["N/A", "stored"],
  caseSensitiveNames: [false, true],
  lookups: ["open", "refused"],
  lookupById: ["open", "absent"],
  deletedInAccess: ["hidden", "nameless"],
  membership: ["open", "refused"],
  userManagement: [true, false],
  unfilteredLists: ["cut", "refused"],
} as const;

/** Switches that take any whole number, where 0 turns them off. */
const LIMITS = { pageSize: 0, rateLimit: 0, tokenUses: 0, writeLag: 0 };

type Choices = typeof SWITCH_CHOICES;
export type Switches = { -readonly [Name in keyof Choices]: Choices[Name][number] } & typeof LIMITS;

const FIELDS: Fields = Object.fromEntries([
  ...Object.entries(SWITCH_CHOICES).map(([name, choices]) => [name, optional(oneOf(choices))]),
  ...Object.keys(LIMITS).map((name) => [name, optional(COUNT)]),
]);

export function withDefaults(chosen: Partial<Switches>): Switches {
  return Object.fromEntries([
    ...Object.entries(SWITCH_CHOICES).map(([name, choices]) => [name, choices[0]]),
    ...Object.entries(LIMITS),
    ...Object.entries(checkSwitches(chosen)).filter(([, value]) => value !== undefined),
  ]);
}

/** Reads `name=value`, as `--switch` takes it. */
export function parseSwitch(text: string): Partial<Switches> {
  return checkSwitches(Object.fromEntries([parseSetting(text, FIELDS)]));
}

function checkSwitches(chosen: object): Partial<Switches> {
  const problem = findProblem(chosen, FIELDS);
  if (problem) throw new Error(`Bad switch: ${problem}`);
  return chosen;
}
