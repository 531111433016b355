// Makes the working directory a repository with a year of history, from one snapshot. It prints a user to ask about.
// Each night an apply moves ten people to another store, three more are moved by hand, and five change their groups.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { commitHistory, HISTORY_BRANCH } from "../src/files/history-branch.ts";
import { parseSnapshot } from "../src/files/parse-snapshot.ts";
import { holderOf } from "../src/model/directory.ts";
import { DAY_MS } from "../src/model/expiry-window.ts";
import { accessOf } from "../src/model/live-state.ts";
import { Membership } from "../src/model/membership.ts";
import { accessBefore } from "../src/plan/access-before.ts";
import { callOf } from "../src/plan/call-of.ts";
import { changeOf } from "../src/plan/change.ts";
import { order, stepsOf } from "../src/plan/order.ts";

const NIGHTS = 365;
const snapshot = parseSnapshot("The first snapshot", readFileSync(process.argv[2], "utf8"));
const { portal, directory } = snapshot;
const dimension = directory.dimension.named(directory.dimension.find("name", "Store")[0].id);
const stores = directory.values(dimension.id);
const storeIds = Array.from(stores.all(), ({ id }) => id);
const staff = [...snapshot.live.get(dimension.id).values()].filter(({ kind, rows }) => kind === "user" && rows[0]);
const members = [...snapshot.membership.all()];
const groups = [...new Set(members.map(({ group }) => group))];

let moves = 0;
function move(holding) {
  const stored = { mapping: holding.mapping, rows: holding.rows };
  moves++;
  const value = storeIds.slice(moves % 700).find((id) => !stored.rows.some((row) => row.value === id));
  holding.rows = [...stored.rows.slice(1), { id: 1e6 + moves, value }];
  return changeOf({ dimension, holder: holderOf(directory, holding), stored, after: accessOf(holding) }, stores.named);
}

function journalOf(night, changes) {
  const steps = stepsOf(order(changes));
  const start = { portal, commit: "0".repeat(40), actor: "bench", undoes: null, dimensions: [], narrowed: false };
  const records = [
    { type: "start", ...start, changes, accessBefore: accessBefore(changes, snapshot) },
    ...steps.flatMap((step, call) => [
      {
        type: "intent",
        call,
        change: changes.indexOf(step.change),
        op: step.op,
        value: step.value,
        text: "",
        ...callOf(step),
      },
      { type: "outcome", call, outcome: "done", detail: null },
    ]),
    { type: "end", ok: true, dropped: [] },
  ];
  const time = new Date(snapshot.time - 60_000).toISOString();
  return records
    .map((record) => `${JSON.stringify({ version: 1, run: `night-${night}`, time, ...record })}\n`)
    .join("");
}

const git = (...args) => execFileSync("git", args, { stdio: "ignore" });
git("init");
snapshot.time -= NIGHTS * DAY_MS;
let tip = null;
for (let night = 0; night < NIGHTS; night++) {
  snapshot.time += DAY_MS;
  const moved = Array.from({ length: 13 }, (_, index) => move(staff[(night * 13 + index) % staff.length]));
  for (let index = night * 5; index < night * 5 + 5; index++) members[index].group = groups[index % groups.length];
  snapshot.membership = new Membership(members);
  tip = await commitHistory({ portal, snapshot, journals: [journalOf(night, moved.slice(0, 10))] }, tip);
}
git("update-ref", `refs/heads/${HISTORY_BRANCH}`, tip);
// A clone has its objects packed.
git("gc");
console.log(directory.user.get(staff[0].id).name);
