import type { SchemaCheck } from "../model/schema-check.js";

export const manifest: SchemaCheck;
export const dimension: SchemaCheck;
export const grant: SchemaCheck;
export const group: SchemaCheck;
export const user: SchemaCheck;
export const value: SchemaCheck;
