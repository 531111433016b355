import type { Plan } from "../../model/plan.js";

/** One request a line, in the order of sending. */
export function planCalls({ calls }: Plan): string {
  return calls.map(({ method, path, body }) => `${method} ${path}${body ? ` ${JSON.stringify(body)}` : ""}\n`).join("");
}
