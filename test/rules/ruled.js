import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scene } from "../support/scene.js";

export const NO_EMEA = {
  name: "No EMEA",
  people: { groups: ["support"] },
  never: { dimension: "Region", values: ["EMEA"] },
};
export const TEMPORARY = {
  name: "Temporary",
  grants: { to: "users" },
  require: { reason: true, "expires-within": "90 days" },
};
const MEMBERS = { managers: ["ann"], support: ["bob", "cy"], sales: ["bob", "cy", "dee"] };
export const inDays = (days) => new Date(Date.now() + days * 86_400_000).toISOString().slice(0, 10);
export const rulesOf = (...rules) => JSON.stringify({ version: 1, rules }, null, 2);
export const waiver = (user, days) => ({ users: [user], reason: "Handover", expires: inDays(days) });
export const codes = (diagnostics) => diagnostics.map(({ code }) => code);
export const who = (violations) =>
  violations.map((one) => `${one.new ? "new" : "old"} ${one.user.name} ${one.values.map(({ name }) => name)}`);

export async function ruled(live, desired, rules, { switches, ...more } = {}) {
  const made = await scene(live, desired, {
    members: MEMBERS,
    switches: { valueParent: "shown", ...switches },
    ...more,
  });
  const setRules = (...all) => writeFileSync(join(made.folder, "access/rules.yaml"), rulesOf(...all));
  setRules(...[rules].flat());
  return { ...made, setRules };
}
