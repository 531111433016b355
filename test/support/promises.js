import { vi } from "vitest";
import { PortalWriter } from "../../src/portal/writer.js";
import { checkData } from "../../src/sandbox/check-data.js";
import { Store } from "../../src/sandbox/store.js";
import { visibleValues } from "../../src/sandbox/visible-values.js";
import { DIMENSIONS, GROUPS, stateOf, USERS, VALUES, worldWith } from "./world.js";

const EVERYONE = [
  ...Object.entries(GROUPS).map(([name, id]) => ({ name, kind: "group", id })),
  ...Object.entries(USERS).map(([name, id]) => ({ name, kind: "user", id })),
];

/** Checks both promises after every write, by the sandbox's own idea of who sees what. Returns the breaches. */
export function watchPromises(portal, world, plan) {
  const { live, desired, parents, members } = world;
  const [before, after] = [live, desired].map((state) => sightIn(worldWith(state, world), portal.switches.inheritFrom));
  const lineage = (dimension) => (dimension ? [dimension, ...lineage(parents[dimension])] : []);
  const isExcused = (name, dimension) =>
    plan.changes.some(
      ({ gap, holder, dimension: where }) =>
        gap &&
        lineage(dimension).includes(where.name) &&
        (holder.name === name || members[holder.name]?.includes(name)),
    );

  const breaches = [];
  portal.onWrite(() => {
    for (const { name, kind, id } of EVERYONE) {
      const now = portal.sees(kind, id);
      for (const dimension of Object.keys(DIMENSIONS)) {
        for (const [value, valueId] of Object.entries(VALUES[dimension])) {
          const [had, willHave] = [before[name].has(valueId), after[name].has(valueId)];
          if (now.has(valueId) && !had && !willHave) breaches.push(`excess: ${name} sees ${value}`);
          if (!now.has(valueId) && had && willHave && !isExcused(name, dimension))
            breaches.push(`gap: ${name} lacks ${value}`);
        }
      }
    }
    for (const [key, text] of Object.entries(stateOf(portal))) {
      if (text.includes("edit") && !`${live[key]} ${desired[key]}`.includes("edit"))
        breaches.push(`excess: ${key} edit`);
    }
  });
  return breaches;
}

function sightIn(data, inheritFrom) {
  const store = new Store(checkData(data));
  const sight = (holder) => new Set(visibleValues(store, holder, inheritFrom).map((value) => value.id));
  return Object.fromEntries(EVERYONE.map((holder) => [holder.name, sight(holder)]));
}

/** Lets the calls that are in flight reach the portal one at a time, in an order that the dice choose. */
export function shuffleCalls(dice) {
  const send = PortalWriter.prototype.send;
  const waiting = [];
  let [rolls, running] = [0, false];
  const release = async () => {
    running = true;
    while (waiting.length > 0) {
      await new Promise(setImmediate);
      await waiting.splice(dice[rolls++ % dice.length] % waiting.length, 1)[0]();
    }
    running = false;
  };
  return vi.spyOn(PortalWriter.prototype, "send").mockImplementation(function (call) {
    return new Promise((resolve, reject) => {
      waiting.push(() => send.call(this, call).then(resolve, reject));
      if (!running) release();
    });
  });
}
