import { holderOf } from "../model/directory.js";
import { byHolder } from "../model/holder.js";
import { byName, label } from "../model/named.js";
import type { Effect } from "../model/people.js";
import type { AccessChange, Comparison } from "./compare-access.js";
import { NONE, type ValueSet } from "./value-set.js";
import { type Granted, grantedOn } from "./viewers.js";
import type { VisibleValues, WhoSeesWhat } from "./who-sees-what.js";

/** Something that is revoked from one of a person's holders, and that they still have by another route. */
export interface Kept {
  what: Effect["what"];
  values: ValueSet;
  through: string;
}

/** Whoever revokes expects a loss, so they are told where there is none. */
export function keptAccess({ before, after }: Comparison, change: AccessChange): Kept[] {
  const { dimension, users } = change;
  const [user] = users;
  const [was, is] = [grantedOn(before.person(user), dimension), grantedOn(after.person(user), dimension)];
  const same = (one: Granted, others: readonly Granted[]): Granted | undefined =>
    others.find(({ key }) => key === one.key);
  const brings = (side: WhoSeesWhat, one: Granted): VisibleValues =>
    side.either((reading) => side.gives(one, side.person(user), reading));

  let revoked = NONE;
  const ended = new Set<Effect["what"]>();
  for (const one of was) {
    const now = same(one, is);
    if (one.edit && !now?.edit) ended.add("edit");
    if (now?.scope === "all" || (one.scope === "inherited" && now?.scope === "inherited")) continue;
    const { sure, possible } = brings(before, one);
    if (one.scope === "all") ended.add("all");
    else if (sure !== possible) ended.add("inherited");
    // What a holder still gives under another scope is no surprise.
    revoked |= sure & ~(now ? brings(after, now).sure : NONE);
  }
  revoked &= change.after.sure;
  if (revoked === NONE && ended.size === 0) return [];

  const { directory } = after.snapshot;
  const routes = is.toSorted((a, b) => byHolder(holderOf(directory, a.holder), holderOf(directory, b.holder)));
  const through = ({ holder }: Granted): string =>
    holder.kind === "user" ? "through a direct grant" : `through ${label(directory.group.named(holder.id))}`;
  const first = (fits: (one: Granted) => boolean): string | undefined => routes.filter(fits).map(through)[0];
  const exempt = exemption(after, user);
  const whole = exempt ?? first(({ scope }) => scope === "all");
  const kept: Kept[] = [];
  const keep = (what: Effect["what"], how: string | undefined, values = NONE): void => {
    if (how !== undefined && (what === "values" ? values !== NONE : ended.has(what))) {
      kept.push({ what, values, through: how });
    }
  };

  keep("all", whole);
  // Two groups may inherit different values, so only a person's own, lasting mapping is sure to cover another's.
  const ownInherits = (one: Granted): boolean =>
    one.holder.kind === "user" && one.scope === "inherited" && same(one, was)?.scope === "inherited";
  const unmoved = change.lost.perhaps === NONE;
  keep("inherited", whole ?? (unmoved ? first(ownInherits) : undefined));
  const isAdmin = directory.user.get(user)?.type === "admin";
  if (after.edits(user, dimension)) keep("edit", isAdmin ? exempt : first(({ edit }) => edit));
  if (whole !== undefined) {
    if (!ended.has("all")) keep("values", whole, revoked);
    return kept;
  }
  const inherits = ({ scope }: Granted): boolean => scope === "inherited";
  for (const one of [...routes.filter((each) => !inherits(each)), ...routes.filter(inherits)]) {
    const values = revoked & brings(after, one).sure;
    keep("values", inherits(one) ? `by inheritance ${through(one)}` : through(one), values);
    revoked &= ~values;
  }
  return kept;
}

function exemption({ snapshot: { directory, membership } }: WhoSeesWhat, user: number): string | undefined {
  if (directory.user.get(user)?.type === "admin") return "as an Admin";
  const [group] = [...membership.groupsOf(user)]
    .filter((id) => directory.group.get(id)?.allAccess)
    .map(directory.group.named)
    .sort(byName);
  return group && `through the All Access group ${label(group)}`;
}
