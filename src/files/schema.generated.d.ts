import type { SchemaCheck } from "../model/schema-check.js";

export const snapshot: SchemaCheck;
export const missing: SchemaCheck;
export const withheld: SchemaCheck;
export const dimension: SchemaCheck;
export const level: SchemaCheck;
export const unexplained: SchemaCheck;
export const value: SchemaCheck;
export const parent: SchemaCheck;
export const group: SchemaCheck;
export const user: SchemaCheck;
export const member: SchemaCheck;
export const rows: SchemaCheck;
export const answer: SchemaCheck;
export const end: SchemaCheck;
