import type { Check } from "../../model/checkup.js";
import { diagnosticOf } from "../../model/diagnostic.js";
import type { Refusal } from "../reader.js";

export function passed(name: string, summary: string, notes: string[] = []): Check {
  return { name, status: "ok", summary, advice: null, notes };
}

export function warned(name: string, summary: string, advice: string): Check {
  return { name, status: "warning", summary, advice, notes: [] };
}

export function failed(name: string, summary: string, advice: string): Check {
  return { name, status: "failed", summary, advice, notes: [] };
}

export function failedCheck(name: string, error: unknown): Check {
  const { code, message, hint = "" } = diagnosticOf(error);
  return failed(name, code, `${message}. ${hint}`.trim());
}

export function refusedCheck(name: string, refusal: Refusal, consequence: string): Check {
  return warned(name, `${refusal.error.code} (${refusal.status})`, `${consequence} ${refusal.reason}`);
}

export function attempt(name: string, check: () => Promise<Check>): Promise<Check> {
  return check().catch((error: unknown) => failedCheck(name, error));
}
