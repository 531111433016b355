import type { Census, Computed } from "../effective/census.js";
import { heirsOf, inheritedDimensions } from "../effective/heirs.js";
import { counted } from "../model/words.js";
import { computedAccess } from "../portal/computed-access.js";
import type { PortalReader } from "../portal/reader.js";

/** Each is one request, whose reply can list every value of the portal. */
const MOST_QUESTIONS = 2000;
/** Enough to tell whether the portal answers this caller at all. */
const FIRST_QUESTIONS = 8;

const ADMINS_ONLY = "The portal tells only an Admin which values someone inherits, so those are not listed.";

/** Adds the portal's own answer for one person. */
export async function withComputedFor(reader: PortalReader, census: Census, user: number): Promise<Census> {
  const answer = await computedAccess(reader, user);
  if (answer && isComputed([answer], census)) return { ...census, computed: new Map([[user, answer]]) };
  const inherits = inheritedDimensions(census, user).length > 0;
  return inherits ? noting(census, ADMINS_ONLY) : census;
}

/** Adds the portal's own answers for those who inherit, with one question for all who hold the same grants. */
export async function withInherited(reader: PortalReader, census: Census): Promise<Census> {
  const sets = heirsOf(census);
  if (sets.length === 0) return census;
  const ask = async ([user]: number[]): Promise<Computed | null> => {
    const answer = await computedAccess(reader, user as number);
    const inherited = inheritedDimensions(census, user as number);
    return answer && new Map([...answer].filter(([id]) => inherited.includes(id)));
  };
  const first = await Promise.all(sets.slice(0, FIRST_QUESTIONS).map(ask));
  if (!isComputed(first, census)) return noting(census, ADMINS_ONLY);

  const answers = [...first, ...(await Promise.all(sets.slice(FIRST_QUESTIONS, MOST_QUESTIONS).map(ask)))];
  const computed = new Map<number, Computed>();
  let untold = 0;
  for (const [at, users] of sets.entries()) {
    const answer = answers[at];
    if (answer) for (const user of users) computed.set(user, answer);
    else untold += users.length;
  }
  const gap = `The inherited values of ${counted(untold, "person", "people")} are not listed; explain --user gives them one at a time.`;
  return untold > 0 ? noting({ ...census, computed }, gap) : { ...census, computed };
}

/** An empty answer may be the stored rows of someone who has none, unless the caller is known to be an Admin. */
function isComputed(answers: readonly (Computed | null)[], { directory }: Census): boolean {
  if (answers.includes(null)) return false;
  return directory.user.refusal === null || answers.some((answer) => answer?.size);
}

function noting(census: Census, gap: string): Census {
  return { ...census, missing: [...census.missing, gap] };
}
