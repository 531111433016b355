import fc from "fast-check";
import { SWITCH_CHOICES } from "../../src/sandbox/start-portal.js";
import { DIMENSIONS, GROUPS, notation, USERS, VALUES } from "./world.js";

const HIERARCHIES = [
  { Country: "Region", City: "Country" },
  { Country: "Region", City: "Country", Product: "City" },
  { Country: "Region", City: "Region", Product: "Country" },
  { Region: "Country", Country: "City" },
];

/** With these, names do not resolve, or the portal does not do as it is told. They have tests of their own. */
const { lookups, cascade, parallelWrites, ...CHOICES } = SWITCH_CHOICES;

function accessOn(dimension, canInherit, withDormant) {
  const scopes = ["none", "none", "specific", "specific", "all", ...(canInherit ? ["inherited", "inherited"] : [])];
  const dormant = withDormant ? fc.boolean() : fc.constant(false);
  return fc
    .tuple(fc.constantFrom(...scopes), fc.subarray(Object.keys(VALUES[dimension])), fc.nat(4), dormant)
    .map(([scope, values, edit, sleeps]) => {
      return notation(scope, scope === "specific" || sleeps ? values : [], scope !== "none" && edit === 4);
    });
}

function states(holders, parents, withDormant) {
  const entries = holders.flatMap((holder) =>
    Object.keys(DIMENSIONS).map((name) => [`${holder}/${name}`, accessOn(name, name in parents, withDormant)]),
  );
  return fc
    .record(Object.fromEntries(entries))
    .map((state) => Object.fromEntries(Object.entries(state).filter(([, text]) => text !== "none")));
}

/** A hierarchy, a membership, the sandbox's switches, a live state with dormant rows, and a desired state. */
export const randomWorlds = fc
  .tuple(fc.constantFrom(...HIERARCHIES), fc.subarray(["managers", "sales", "ann", "bob"], { minLength: 1 }))
  .chain(([parents, holders]) =>
    fc.record({
      parents: fc.constant(parents),
      members: fc.record(
        Object.fromEntries(Object.keys(GROUPS).map((name) => [name, fc.subarray(Object.keys(USERS))])),
      ),
      switches: fc.record(
        Object.fromEntries(Object.entries(CHOICES).map(([name, all]) => [name, fc.constantFrom(...all)])),
      ),
      live: states(holders, parents, true),
      desired: states(holders, parents, false),
      dice: fc.array(fc.nat(999), { minLength: 16, maxLength: 16 }),
    }),
  );
