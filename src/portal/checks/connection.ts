import type { Check } from "../../model/checkup.js";
import { counted } from "../../model/words.js";
import type { Connection } from "../connection.js";
import { gatewayHeaders } from "../gateway.js";
import { noProxyNotes, proxyFor } from "../proxy-settings.js";
import { type PortalReader, Refusal } from "../reader.js";
import { attempt, passed, warned } from "./outcome.js";

const MOST_SKEW_MS = 120_000;

/** The way to the portal, as the settings have it. */
export function checkSettings(portal: string, connection: Connection): Check {
  const url = new URL(portal);
  const proxy = proxyFor(url, process.env);
  const headers = Object.keys(gatewayHeaders(connection)).length;
  const parts = [
    url.protocol.slice(0, -1),
    url.pathname === "/" ? "no path prefix" : "with a path prefix",
    proxy ? `${proxy.kind} proxy` : "no proxy",
    headers > 0 && counted(headers, "gateway header"),
    connection.clientCert && "a client certificate",
  ];
  return passed("settings", parts.filter(Boolean).join(", "), proxy ? noProxyNotes(url, process.env) : []);
}

/** A Power User may be refused the first list. Where the values are refused too, nothing shows who has answered. */
export function checkSignIn(reader: PortalReader, { token }: Connection): Promise<Check> {
  return attempt("sign-in", async () => {
    const reply = await reader.read("/api/group_dimension");
    const method = token?.trim() ? "personal token" : "application";
    if (!(reply instanceof Refusal)) {
      const { "content-encoding": coding, "set-cookie": cookies } = reply.headers;
      return passed("sign-in", `${method}${coding ? "; compressed replies" : ""}${cookies ? "; cookies" : ""}`);
    }
    if (reply.error.code !== "portal-refused" || reply.status === 404) throw reply.error;
    if (!((await reader.read("/api/dimension_value")) instanceof Refusal)) return passed("sign-in", method);
    const advice =
      "Both lists that were tried are refused, so the requests may never reach the portal. Behind a gateway, see DIMSYNC_HEADERS. Otherwise check the account's rights.";
    return warned("sign-in", `${method}; not confirmed`, advice);
  });
}

export function checkClock(aheadMs: number): Check {
  if (Math.abs(aheadMs) <= MOST_SKEW_MS) return passed("clock", "agrees with this machine's");
  const summary = `${counted(Math.round(Math.abs(aheadMs) / 60_000), "minute")} ${aheadMs > 0 ? "ahead" : "behind"}`;
  const cache = aheadMs > 0 ? "" : " If both clocks are right, the replies come from a cache: do not apply.";
  const advice = `The portal's clock is ${summary}. Grants expire by this machine's clock, so check that one.${cache}`;
  return warned("clock", summary, advice);
}
