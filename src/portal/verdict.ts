import type { Code } from "../model/codes.js";
import { isRecord } from "../model/collections.js";
import { DimsyncError, failure } from "../model/diagnostic.js";
import type { Secrets } from "./secrets.js";
import type { Reply, Request } from "./transport.js";

/** `data` is undefined for an empty body, and the text itself where that is not JSON. */
export interface Success {
  kind: "success";
  data: unknown;
  headers: Reply["headers"];
}

export interface Setback {
  /** `transient` may pass. `refused` is a no to this request. After `broken`, no request can be trusted to work. */
  kind: "transient" | "refused" | "broken";
  /** Null where no reply came. */
  status: number | null;
  code: Code;
  /** What the portal or the network said, without secrets. */
  detail: string;
  hint: string;
}

/** What one exchange came to. */
export type Verdict = Success | Setback;

const TRY_LATER = "Check that the portal is up, then run again.";
const CHECK_URL = "Check DIMSYNC_URL, and that no maintenance page or single sign-on stands in front of the API.";
const USER_MANAGEMENT =
  'Give the application User Management Access: turn on "Application Can Manage Users" under Admin > System > External Applications.';

export function verdictOf({ status, headers, text }: Reply, secrets: Secrets): Verdict {
  const data = parsed(text);
  const said = messageIn(data);
  const setback = (kind: Setback["kind"], code: Code, hint: string, what = said): Setback => {
    return { kind, status, code, hint, detail: what ? `${status}: ${secrets.redact(what)}` : String(status) };
  };
  if (status >= 300 && status < 400) {
    const target = String(headers.location ?? "another address").replace(/[?#].*|(?<=\/\/)[^/]*@/g, "");
    const hint = `dimsync follows no redirect, which could carry the token elsewhere. ${CHECK_URL}`;
    return setback("broken", "redirected", hint, `a redirect to ${target}`);
  }
  if (status < 300 && isPage(data)) return setback("broken", "bad-reply", CHECK_URL, "a page instead of JSON");
  if (status < 300 && !admitsFailure(data)) return { kind: "success", data, headers };

  if (/user management/i.test(said)) return setback("refused", "no-user-management", USER_MANAGEMENT);
  // The status of a refused write is unknown, and may be 412 too.
  if (status === 401 || /session expired/i.test(said) || (status === 412 && /^$|session|token|expired/i.test(said))) {
    return setback("refused", "sign-in-failed", "Check the credentials: a token may have expired or been revoked.");
  }
  if (status >= 500 || status === 408 || status === 429 || /deadlock found/i.test(said)) {
    return setback("transient", "portal-unreachable", TRY_LATER);
  }
  if (status < 300) return setback("broken", "bad-reply", TRY_LATER, `a failure${said && ` (${said})`}`);
  const rights = "Use an Admin's credentials, or those of a Power User who can edit the dimension.";
  return setback("refused", "portal-refused", status === 403 ? rights : "Check DIMSYNC_URL, and run dimsync doctor.");
}

/** The verdict on an exchange that ended without a reply. */
export function networkSetback(error: unknown, secrets: Secrets): Setback {
  if (error instanceof DimsyncError) return setbackOf(error);
  const { code = "", message = "" } = error as Partial<NodeJS.ErrnoException>;
  const detail = /TIMEOUT/.test(code) ? "it timed out" : secrets.redact(message || String(code));
  const setback = { status: null, code: "portal-unreachable", detail } as const;
  if (/CERT|SELF_SIGNED|UNABLE_TO_VERIFY|_TLS|_SSL/.test(code)) {
    const hint = "Check the URL. For a private certificate authority, set NODE_EXTRA_CA_CERTS to its PEM file.";
    return { ...setback, kind: "broken", hint };
  }
  return { ...setback, kind: "transient", hint: "Check DIMSYNC_URL, the network, HTTPS_PROXY and --timeout." };
}

export function errorFor({ method, path }: Request, { code, status, detail, hint }: Setback): DimsyncError {
  return failure(code, `${method} ${path} ${status === null ? "failed:" : "was answered with"} ${detail}`, hint);
}

export function setbackOf({ code, message, diagnostics }: DimsyncError): Setback {
  return { kind: "broken", status: null, code, detail: message, hint: diagnostics[0]?.hint ?? "" };
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text.startsWith("\ufeff") ? text.slice(1) : text);
  } catch {
    return text.trim() || undefined;
  }
}

function isPage(data: unknown): boolean {
  return typeof data === "string" && data.startsWith("<");
}

function admitsFailure(data: unknown): boolean {
  if (!isRecord(data)) return false;
  const { resultCode, status, success, error } = data;
  const failing = resultCode !== undefined && resultCode !== null && !["0", "200"].includes(String(resultCode));
  return failing || /^(?:error|fail)/i.test(String(status)) || success === false || Boolean(messageIn(error));
}

function messageIn(data: unknown): string {
  if (isRecord(data)) return messageIn(data.message) || messageIn(data.error);
  return typeof data === "string" && !isPage(data) ? data : "";
}
