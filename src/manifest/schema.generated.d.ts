import type { SchemaCheck } from "../model/schema-check.js";

export const manifest: SchemaCheck;
export const dimension: SchemaCheck;
export const grant: SchemaCheck;
export const revokedEntry: SchemaCheck;
export const hierarchyItem: SchemaCheck;
export const rule: SchemaCheck;
export const target: SchemaCheck;
export const waiver: SchemaCheck;
export const group: SchemaCheck;
export const user: SchemaCheck;
export const value: SchemaCheck;
export const plainValue: SchemaCheck;
export const name: SchemaCheck;
export const cellText: SchemaCheck;
