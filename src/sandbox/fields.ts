/** One small vocabulary of checks for everything that configures the sandbox: its data, switches and faults. */
export interface Field {
  expected: string;
  accepts(value: unknown): boolean;
}

export type Fields = Record<string, Field>;

export const TEXT: Field = { expected: "a string", accepts: (value) => typeof value === "string" };
export const FLAG: Field = { expected: "true or false", accepts: (value) => typeof value === "boolean" };
export const COUNT: Field = {
  expected: "a whole number, 0 or more",
  accepts: (value) => Number.isSafeInteger(value) && Number(value) >= 0,
};

export const PAIR: Field = {
  expected: "a list of two ids",
  accepts: (value) => Array.isArray(value) && value.length === 2 && value.every(COUNT.accepts),
};

export function oneOf(choices: readonly unknown[]): Field {
  return { expected: `one of ${choices.join(", ")}`, accepts: (value) => choices.includes(value) };
}

export function optional(field: Field): Field {
  return { expected: field.expected, accepts: (value) => value === undefined || field.accepts(value) };
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function findProblem(entry: object, fields: Fields): string | undefined {
  for (const name in entry) {
    if (!Object.hasOwn(fields, name))
      return `unknown name "${name}"; the choices are ${Object.keys(fields).join(", ")}`;
  }
  for (const name in fields) {
    const value: unknown = Reflect.get(entry, name);
    if (fields[name]?.accepts(value)) continue;
    const found = value === undefined ? "but is missing" : `not ${JSON.stringify(value)}`;
    return `${name} must be ${fields[name]?.expected}, ${found}`;
  }
  return undefined;
}

/** Reads `name=value` from a flag. The value stays text unless its field wants a number, a boolean or an object. */
export function parseSetting(text: string, fields: Fields): [name: string, value: unknown] {
  const [name = "", ...rest] = text.split("=");
  const value = rest.join("=");
  if (Object.hasOwn(fields, name) && fields[name]?.accepts(value)) return [name, value];
  try {
    return [name, JSON.parse(value)];
  } catch {
    return [name, value];
  }
}
