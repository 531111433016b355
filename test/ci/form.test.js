import { expect, test } from "vitest";
import { isApprovedByAnother, readForm } from "../../src/model/request-form.js";

const ANSWERS = { who: "ana.reis", dimension: "Store", values: "Store 12", why: "Cover", duration: "2 weeks" };
const ISSUE =
  "### Who needs access\n\nana.reis\n\n### Dimension\n\nStore\n\n### Values\n\nStore 12\n\n### Why\n\nCover\n\n### For how long\n\n2 weeks";
const WANTED = { users: ["ana.reis"], dimension: "Store", values: ["Store 12"], reason: "Cover", expires: "2 weeks" };

test.each([[ANSWERS], [ISSUE], [`Please\r\n\r\n${ISSUE.replaceAll("\n", " \r\n")}`]])("reads %j", (form) => {
  expect(readForm(form)).toEqual(WANTED);
});

test.each([
  [{ who: " ana.reis, Group: Sales EU;bo ," }, { users: ["ana.reis", "bo"], groups: ["Sales EU"] }],
  [{ values: "Paris, Nord; 007" }, { values: ["Paris, Nord", "007"] }],
  [{ values: "All values" }, { values: undefined, scope: "all" }],
  [{ values: "All" }, { values: ["All"] }],
  [{ duration: "Permanent" }, { expires: undefined }],
  [{ why: "One\ntwo\u001b[0m" }, { reason: "One two [0m" }],
])("reads the answers %j", (answers, differences) => {
  expect(readForm({ ...ANSWERS, ...answers })).toEqual({ ...WANTED, ...differences });
});

test.each([
  [{ ...ANSWERS, duration: " " }, 'no answer to "For how long"'],
  [ISSUE.replace("Cover", "_No response_"), 'no answer to "Why"'],
  [ISSUE.replace("Cover", "Cover\n### Values\nall values"), 'the heading "Values" twice'],
  [{ ...ANSWERS, why: "x".repeat(1001) }, '"Why" is too long'],
])("refuses a form with a gap or a doubt (%#)", (form, message) => {
  expect(() => readForm(form)).toThrow(message);
});

test.each([
  ["ana", [], false],
  ["ana", ["Ana"], false],
  ["ana", ["ana", "bo"], true],
  [null, ["bo"], false],
])("a request by %s that %j approved has another's approval: %s", (requestedBy, approvedBy, expected) => {
  expect(isApprovedByAnother({ requestedBy, approvedBy })).toBe(expected);
});
