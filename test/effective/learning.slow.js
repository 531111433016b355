import { test } from "vitest";
import { checkLearning } from "./learning-property.js";

test("on many random companies, what is learned is right and complete", () => checkLearning(400), 600_000);
