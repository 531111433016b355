import type { Check } from "../../model/checkup.js";
import { diagnosticOf } from "../../model/diagnostic.js";
import type { Refusal } from "../reader.js";

export function passed(name: string, summary: string): Check {
  return { name, status: "ok", summary, advice: null };
}

export function failedCheck(name: string, error: unknown): Check {
  const { code, message, hint = "" } = diagnosticOf(error);
  return { name, status: "failed", summary: code, advice: `${message}. ${hint}`.trim() };
}

export function refusedCheck(name: string, refusal: Refusal, consequence: string): Check {
  const summary = `${refusal.error.code} (${refusal.status})`;
  return { name, status: "warning", summary, advice: `${consequence} ${refusal.reason}` };
}

export function attempt(name: string, check: () => Promise<Check>): Promise<Check> {
  return check().catch((error: unknown) => failedCheck(name, error));
}
