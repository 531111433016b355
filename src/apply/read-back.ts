import type { LiveState } from "../model/live-state.js";
import type { Change, Plan } from "../model/plan.js";
import type { Snapshot } from "../model/snapshot.js";
import { mismatches } from "../plan/managed.js";

const PATIENCE_MS = 10_000;
/** The waits double up to this one, which by default is a second or two. */
const LONGEST_WAIT = 4;
/** By default these outlast the patience. They end it sooner for a caller who has shortened the waits. */
const MOST_WAITS = 13;

type Wait = (attempt: number) => Promise<boolean>;

/** A function that waits before another look at the portal, whose replica may lag. After ten seconds it says no. */
export function patience(wait: Wait): () => Promise<boolean> {
  const deadline = performance.now() + PATIENCE_MS;
  let waits = 0;
  return async () => ++waits <= MOST_WAITS && performance.now() < deadline && wait(Math.min(waits, LONGEST_WAIT));
}

/** What is still to do after a run. A difference is looked at again, also because another run may be midway. */
export async function readBack(
  plan: Plan,
  before: Snapshot,
  { read, wait }: { read(): Promise<LiveState>; wait: Wait },
): Promise<{ live: LiveState; left: Change[] }> {
  for (const again = patience(wait); ; ) {
    const live = await read();
    const left = mismatches(plan, before.live, live, before.directory);
    if (left.length === 0 || !(await again())) return { live, left };
  }
}
