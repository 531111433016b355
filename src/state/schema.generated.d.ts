import type { SchemaCheck } from "../model/schema-check.js";

export const state: SchemaCheck;
