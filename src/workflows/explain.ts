import { type Explanation, explainDimension, explainUser } from "../effective/explain.js";
import { failure } from "../model/diagnostic.js";
import { label, type Named } from "../model/named.js";
import { findNamed } from "../resolve/find-named.js";
import { withComputedFor, withInherited } from "./ask-computed.js";
import { type CensusOptions, takeCensus } from "./take-census.js";
import { withReader } from "./with-portal.js";

/** Give `user`, which `dimensions` may narrow, or else exactly one dimension. */
export interface ExplainOptions extends CensusOptions {
  /** A username, an email address or `id:168`. */
  user?: string | undefined;
  /** One value of the dimension: a name, a key or `id:1204`. */
  value?: string | undefined;
}

/** Tells what one person sees, or who sees one dimension or value, and by which routes. */
export async function explain(options: ExplainOptions): Promise<Explanation> {
  checkQuestion(options);
  return withReader(options, async (reader) => {
    const census = await takeCensus(reader, options);
    if (options.user !== undefined) {
      const user = findNamed("user", census.directory.user, options.user);
      return explainUser(await withComputedFor(reader, census, user), user);
    }
    const dimension = census.dimensions[0] as Named;
    const values = census.directory.values(dimension.id);
    const value =
      options.value === undefined ? null : values.named(findNamed("value", values, options.value, label(dimension)));
    return explainDimension(await withInherited(reader, census), dimension, value);
  });
}

function checkQuestion({ user, value, dimensions = [] }: ExplainOptions): void {
  if (user !== undefined ? value === undefined : dimensions.length === 1) return;
  const hint = "Give --user NAME, or one --dimension NAME with or without --value NAME.";
  throw failure("usage", "explain answers for one person, one dimension or one value", hint);
}
