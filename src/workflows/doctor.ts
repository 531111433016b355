import type { Check, Checkup } from "../model/checkup.js";
import { diagnosticOf } from "../model/diagnostic.js";
import { checkLookups } from "../portal/checks/lookups.js";
import { checkAccessLists, checkComputed, checkFilters, checkRows } from "../portal/checks/mappings.js";
import { failedCheck, passed } from "../portal/checks/outcome.js";
import { type PortalReader, Refusal } from "../portal/reader.js";
import type { PortalOptions } from "./options.js";
import { withReader } from "./with-portal.js";

/** Tries, by reading alone, everything that the other commands rely on. A failure is a result, not an error. */
export async function doctor(options: PortalOptions): Promise<Checkup> {
  const checks = await withReader(options, (reader) => examine(reader, options)).catch((error: unknown) => {
    if (diagnosticOf(error).code === "interrupted") throw error;
    return [failedCheck("settings", error)];
  });
  return { version: 1, ok: checks.every(({ status }) => status !== "failed"), checks };
}

async function examine(reader: PortalReader, { connection }: PortalOptions): Promise<Check[]> {
  const { protocol, pathname } = new URL(reader.url);
  const address = `${protocol.slice(0, -1)}, ${pathname === "/" ? "no path prefix" : "with a path prefix"}`;
  const settings = passed("settings", address);
  const signIn = await checkSignIn(reader, connection.token?.trim() ? "personal token" : "application");
  if (signIn.status === "failed") return [settings, signIn];

  const lookups = await checkLookups(reader);
  const rows = await checkRows(reader, lookups.dimensions);
  const checks = [settings, signIn, ...lookups.checks, ...rows.checks];
  if (!rows.live) return checks;
  return [
    ...checks,
    await checkFilters(reader, rows.live),
    await checkComputed(reader, rows.live),
    await checkAccessLists(reader, rows.live, lookups.dimensions),
  ];
}

/** Any answer from the API other than "who are you?" shows that the sign-in works. */
async function checkSignIn(reader: PortalReader, method: string): Promise<Check> {
  try {
    const reply = await reader.read("/api/group_dimension");
    if (reply instanceof Refusal && (reply.error.code === "sign-in-failed" || reply.status === 404)) throw reply.error;
    return passed("sign-in", method);
  } catch (error) {
    return failedCheck("sign-in", error);
  }
}
