import { writeFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { snapshotText } from "../../src/files/snapshot-text.js";
import { scene } from "../support/scene.js";
import { snapshotOf } from "../support/snapshots.js";
import { DIMENSIONS, parsed, worldWith } from "../support/world.js";

export function workIn(folder) {
  const before = process.cwd();
  process.chdir(folder);
  onTestFinished(() => process.chdir(before));
}

/** A scene in the working directory, where `snapshot` leaves a file. */
export async function historyScene(...args) {
  const here = await scene(...args);
  workIn(here.folder);
  const snapshot = async () => {
    // Records are ordered by their times, which count milliseconds.
    await setTimeout(2);
    const taken = await snapshotOf(here.portal);
    writeFileSync(`${taken.time}.jsonl`, snapshotText(taken));
    return taken;
  };
  return { ...here, snapshot };
}

/** For the sandbox's `change`: someone sets one holder's access in the portal. */
export const byHand = (key, access) => (data) => {
  const { holder, dimension } = parsed(key, access);
  for (const table of ["mappings", "valueRows"]) {
    const others = data[table].filter((row) => row.holder !== holder || row.dimension !== DIMENSIONS[dimension]);
    data[table] = [...others, ...worldWith({ [key]: access })[table].map(({ id, ...row }) => row)];
  }
};

/** Each event as "dimsync + cy/Product Ink edit". */
export function told(events) {
  return events.map(({ source, what, holder, dimension, scope, values, edit }) => {
    const pieces = [scope, ...values.toSorted((a, b) => a.id - b.id).map(({ name }) => name), edit && "edit"];
    return [source, what === "granted" ? "+" : "-", `${holder.name}/${dimension.name}`, ...pieces.filter(Boolean)].join(
      " ",
    );
  });
}
