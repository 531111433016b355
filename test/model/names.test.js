import fc from "fast-check";
import { expect, test } from "vitest";
import { compareNames } from "../../src/model/named.js";
import { countedValues } from "../../src/model/words.js";

test("names sort as people count", () => {
  const sorted = [
    "007",
    "7",
    "10",
    "store 1",
    "Store 2",
    "Store 2b",
    "Store 10",
    "Store 10 East",
    "Store 100",
    "Stores",
  ];
  expect(sorted.toReversed().sort(compareNames)).toEqual(sorted);
});

test("the order of names does not depend on the order that they come in", () => {
  const names = fc.array(fc.string({ unit: fc.constantFrom(..."019aA -"), maxLength: 5 }), { maxLength: 12 });
  const property = fc.property(names, (list) => {
    expect(list.toSorted(compareNames)).toEqual(list.toReversed().sort(compareNames));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test.each([
  [7, "Country", "7 countries"],
  [1, "Store", "1 store"],
  [1200, "Branch", "1,200 branches"],
  [2, "HR Cost Center", "2 HR cost centers"],
  [2, "Sales", "2 values of Sales"],
  [2, "Line of Business", "2 values of Line of Business"],
  [1, "店舗", "1 value of 店舗"],
])("%i of %s reads %s", (count, dimension, words) => {
  expect(countedValues(count, dimension)).toBe(words);
});
