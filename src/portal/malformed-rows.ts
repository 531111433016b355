import type { Catalog } from "../model/catalog.js";
import { DimsyncError } from "../model/diagnostic.js";
import { label } from "../model/named.js";
import type { Problems } from "../model/problems.js";
import { asId, type WireRow } from "./wire-list.js";

/** Rows that cannot be read, by dimension. A run can go on without such a dimension, but never with a part of it. */
export class MalformedRows {
  readonly #errors = new Map<number, DimsyncError>();

  get dimensions(): number[] {
    return [...this.#errors.keys()];
  }

  /** Undefined for a malformed row. One that does not even name its dimension could be on any, and is thrown. */
  read<T>(row: WireRow, read: (row: WireRow) => T): T | undefined {
    try {
      return read(row);
    } catch (error) {
      const dimension = asId(row.dimension);
      if (dimension === undefined || !(error instanceof DimsyncError)) throw error;
      if (!this.#errors.has(dimension)) this.#errors.set(dimension, error);
      return undefined;
    }
  }

  /** What is wrong with the first such row of each dimension. */
  get errors(): ReadonlyMap<number, DimsyncError> {
    return this.#errors;
  }

  /** Stops the run if it depends on one of the dimensions. */
  throwIfAny(matters: (dimension: number) => boolean): void {
    for (const [dimension, error] of this.#errors) if (matters(dimension)) throw error;
  }

  /** Each dimension's name, and why a run goes without it. */
  leftOut(dimensions: Catalog): { name: string; message: string }[] {
    return Array.from(this.#errors, ([dimension, { message }]) => {
      const name = label(dimensions.named(dimension));
      return { name, message: `${message}, so ${name} is left out` };
    });
  }

  warn(problems: Problems, dimensions: Catalog): void {
    for (const { name, message } of this.leftOut(dimensions)) {
      const hint = `No manifest or rule concerns ${name}, so the run goes on. dimsync doctor shows what differs.`;
      problems.warn("malformed-row", null, message, hint);
    }
  }
}
