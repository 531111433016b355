import type { SchemaCheck } from "../model/schema-check.js";

export const plan: SchemaCheck;
export const journalRecord: SchemaCheck;
