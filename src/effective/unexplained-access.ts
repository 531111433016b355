import { label } from "../model/named.js";
import { hasRowsOf } from "../model/snapshot.js";
import { firstFew } from "../model/words.js";
import { inherits } from "./parent-evidence.js";
import { NONE, type ValueSet } from "./value-set.js";
import { grantedValues, hasScope } from "./viewers.js";
import { exactly, NOTHING_VISIBLE, type WhoSeesWhat } from "./who-sees-what.js";

/** How the portal's answers on one dimension differ from what the grants give. */
export interface UnexplainedAccess {
  /** Null where nobody sees more than their grants explain. */
  kind: "cascade" | "other" | null;
  notes: string[];
}

/** `impossible` is a value that people seem to inherit, though no one parent would explain who sees it. */
export function unexplainedOn(
  access: WhoSeesWhat,
  users: readonly number[],
  dimension: number,
  impossible?: number,
): UnexplainedAccess {
  const { snapshot } = access;
  const index = access.index(dimension);
  const odd = index.setOf(impossible === undefined ? [] : [impossible]);
  const answers = users.flatMap((user) => {
    const [viewer, answer] = [access.person(user), access.answer(user, dimension)];
    if (answer === undefined || !hasRowsOf(snapshot, dimension) || hasScope(viewer, dimension, "all")) return [];
    const rows = grantedValues(viewer, dimension);
    return { user, answer, extra: answer & ~rows & (inherits(viewer, dimension) ? odd : -1n), lacking: rows & ~answer };
  });
  const beyond = answers.filter(({ extra }) => extra !== NONE);
  const [more, less] = [beyond[0], answers.find(({ lacking }) => lacking !== NONE)];

  const name = label(snapshot.directory.dimension.named(dimension));
  const person = (user: number): string => label(snapshot.directory.user.named(user));
  const names = (values: ValueSet): string => firstFew(index.valuesIn(values), 3, label);
  const notes = [
    more &&
      `The portal shows more of ${name} than the grants explain, such as ${names(more.extra)} to ${person(more.user)}. Its own answer counts.`,
    less &&
      `The portal's own answer for ${person(less.user)} leaves out ${names(less.lacking)} on ${name}, though granted.`,
  ].filter((note) => note !== undefined);
  if (!more) return { kind: null, notes };

  // In a cascade, people see all that lies under what they see on the parent dimension, and nothing else.
  const parent = access.parentOf(dimension);
  const checked = beyond.map(({ user, answer, extra }) => {
    const above = typeof parent === "number" ? access.answer(user, parent) : undefined;
    const { sure, possible } = above === undefined ? NOTHING_VISIBLE : access.passedDown(dimension, exactly(above));
    return { fits: (extra & ~possible) === NONE && (sure & ~answer) === NONE, shows: (extra & sure) !== NONE };
  });
  const cascades = odd === NONE && checked.every(({ fits }) => fits) && checked.some(({ shows }) => shows);
  return { kind: cascades ? "cascade" : "other", notes };
}
