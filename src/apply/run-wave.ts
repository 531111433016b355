import { groupBy } from "../model/collections.js";
import type { Stage, Step } from "../plan/order.js";

/** One change's stages in this wave, and how far the current one has come. */
interface Lane {
  stages: Stage[];
  started: number;
  ended: number;
}

/**
 * Runs a wave's steps, `concurrency` at a time. A change's next stage waits for its last, and then goes before any
 * change that has not begun. So a gap closes as soon as it can, and one at a time the order is the plan's.
 */
export function runWave(
  stages: readonly Stage[],
  concurrency: number,
  run: (step: Step, stage: Stage) => Promise<void>,
): Promise<void> {
  const waiting = groupBy(stages, (stage) => stage.change).values();
  const ready: Lane[] = [];
  let inFlight = 0;

  const nextLane = (): Lane | undefined => {
    const fresh = ready.length === 0 ? waiting.next().value : undefined;
    return fresh ? { stages: fresh, started: 0, ended: 0 } : ready.pop();
  };

  return new Promise((resolve, reject) => {
    const fill = (): void => {
      while (inFlight < concurrency) {
        const lane = nextLane();
        const stage = lane?.stages[0];
        const step = lane && stage?.steps[lane.started++];
        if (!lane || !stage || !step) break;
        if (lane.started < stage.steps.length) ready.push(lane);
        inFlight++;
        run(step, stage).then(() => {
          inFlight--;
          const rest = ++lane.ended === stage.steps.length ? lane.stages.slice(1) : [];
          if (rest.length > 0) ready.push({ stages: rest, started: 0, ended: 0 });
          fill();
        }, reject);
      }
      if (inFlight === 0) resolve();
    };
    fill();
  });
}
