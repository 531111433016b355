import type { Code } from "../model/codes.js";
import { isRecord } from "../model/collections.js";
import { DimsyncError, failure } from "../model/diagnostic.js";
import { counted } from "../model/words.js";
import type { Secrets } from "./secrets.js";
import type { Reply, Request } from "./transport.js";

/** `data` is undefined for an empty body, and the text itself where that is not JSON. */
export interface Success {
  kind: "success";
  status: number;
  data: unknown;
  headers: Reply["headers"];
}

export interface FailedRequest {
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
export type ReplyCheck = Success | FailedRequest;

/** nginx gives 495 and 496 for a client certificate that is bad or missing. */
const GATEWAY_STATUSES = [401, 403, 407, 495, 496];
const CACHE_HEADERS = ["cache-status", "x-cache", "x-cache-status", "x-proxy-cache", "cf-cache-status"];

const TRY_LATER = "Check that the portal is up, then run again.";
const CHECK_URL = "Check DIMSYNC_URL, and that no maintenance page or single sign-on stands in front of the API.";
const USER_MANAGEMENT =
  'Give the application User Management Access: turn on "Application Can Manage Users" under Admin > System > External Applications.';
const PASS_GATEWAY =
  "A gateway, a firewall or a single sign-on stands in front of the API. Give what it wants in DIMSYNC_HEADERS, or in DIMSYNC_CLIENT_CERT_FILE and DIMSYNC_CLIENT_KEY_FILE, or have it let this machine through.";
const NO_CACHE = "Nothing is planned from an old reply. Have whoever runs the gateway leave /api/ out of its cache.";
const NOT_THE_PORTAL = "from something other than the portal's API";

export function checkReply({ method }: Request, reply: Reply, secrets: Secrets): ReplyCheck {
  const { status, headers, text } = reply;
  const data = parsed(text);
  const said = messageIn(data);
  const failed = (kind: FailedRequest["kind"], code: Code, hint: string, what = said): FailedRequest => {
    return { kind, status, code, hint, detail: what ? `${status}: ${secrets.redact(what)}` : String(status) };
  };
  const age = method === "GET" ? ageOf(reply) : null;
  if (age) return failed("transient", "stale-reply", NO_CACHE, `a copy from a cache, ${age}`);
  if (status >= 300 && status < 400) {
    const target = String(headers.location ?? "another address").replace(/[?#].*|(?<=\/\/)[^/]*@/g, "");
    const hint = `dimsync follows no redirect, which could carry the token elsewhere. ${CHECK_URL}`;
    return failed("broken", "redirected", hint, `a redirect to ${target}`);
  }
  if (status < 300 && isPage(data))
    return failed("broken", "bad-reply", CHECK_URL, `a page instead of JSON, ${NOT_THE_PORTAL}`);
  // A write may well be answered with a bare OK, and text that starts like JSON is a reply that was cut.
  if (status < 300 && method === "GET" && typeof data === "string" && !/^[[{]/.test(data))
    return failed("broken", "bad-reply", CHECK_URL, `text instead of JSON, ${NOT_THE_PORTAL}`);
  if (status < 300 && !admitsFailure(data)) return { kind: "success", status, data, headers };

  if (/user management/i.test(said)) return failed("refused", "no-user-management", USER_MANAGEMENT);
  // The portal's API words its errors in JSON.
  const foreign = (typeof data === "string" || marksGateway(headers)) && !/session expired|deadlock found/i.test(said);
  const what = foreign ? `${said ? `"${said}"` : isPage(data) ? "a page" : "a reply"} ${NOT_THE_PORTAL}` : said;
  if (foreign && (GATEWAY_STATUSES.includes(status) || (status === 400 && /certificate/i.test(text)))) {
    return failed("refused", "gateway-refused", PASS_GATEWAY, what);
  }
  // The status of a refused write is unknown, and may be 412 too.
  if (status === 401 || /session expired/i.test(said) || (status === 412 && /^$|session|token|expired/i.test(said))) {
    return failed("refused", "sign-in-failed", "Check the credentials: a token may have expired or been revoked.");
  }
  if (status >= 500 || status === 408 || status === 429 || /deadlock found/i.test(said)) {
    return failed("transient", "portal-unreachable", TRY_LATER, what);
  }
  if (status < 300) return failed("broken", "bad-reply", TRY_LATER, `a failure${said && ` (${said})`}`);
  if (status !== 403) return failed("refused", "portal-refused", "Check DIMSYNC_URL, and run dimsync doctor.", what);
  const rights = "Use an Admin's credentials, or those of a Power User who can edit the dimension.";
  const doubt = " The reply gives no cause, so it may also be a gateway's: see DIMSYNC_HEADERS.";
  return failed("refused", "portal-refused", /^(?:forbidden|access denied)?\.?$/i.test(said) ? rights + doubt : rights);
}

/** The portal asks for no sign-in but a token, and Amazon's gateway marks its own errors. */
function marksGateway({ "www-authenticate": challenge, "x-amzn-errortype": amazon }: Reply["headers"]): boolean {
  return amazon !== undefined || (challenge !== undefined && !/^(?:bearer|token)\b/i.test(String(challenge)));
}

/** How a reply says that it is not fresh, or null. Some caches count the time that the portal took as age. */
function ageOf({ headers, tookMs }: Reply): string | null {
  const seconds = Number.parseInt(String(headers.age), 10);
  if (seconds > Math.ceil(tookMs / 1000)) return `${counted(seconds, "second")} old`;
  if (/(?:^|,)\s*11[0-3] /.test(String(headers.warning))) return "marked as stale";
  const marks = CACHE_HEADERS.flatMap((name) => String(headers[name]).split(/[\s,;]+/));
  return marks.some((word) => /^(?:(?:tcp_)?(?:mem_)?hit|stale|updating)$/i.test(word)) ? "marked as a hit" : null;
}

/** The check of an exchange that ended without a reply. */
export function networkFailure(error: unknown, secrets: Secrets): FailedRequest {
  if (error instanceof DimsyncError) return failedRequestOf(error);
  const { code = "", message = "" } = error as Partial<NodeJS.ErrnoException>;
  if (/ALERT_.*(?:CERTIFICATE|UNKNOWN_CA|ACCESS_DENIED|HANDSHAKE_FAILURE)/.test(code)) {
    const detail = `the TLS handshake was refused, as for a missing or wrong client certificate (${code})`;
    return { kind: "broken", status: null, code: "gateway-refused", detail, hint: PASS_GATEWAY };
  }
  const timedOut = /TIMEOUT/.test(code) && !message.startsWith("the proxy");
  const detail = timedOut ? "it timed out" : secrets.redact(message || String(code));
  const failed = { status: null, code: "portal-unreachable", detail } as const;
  if (/CERT|SELF_SIGNED|UNABLE_TO_VERIFY|_TLS|_SSL/.test(code)) {
    const hint = "Check the URL. For a private certificate authority, set NODE_EXTRA_CA_CERTS to its PEM file.";
    return { ...failed, kind: "broken", hint };
  }
  const hint = "Check DIMSYNC_URL, the network, HTTPS_PROXY and --timeout.";
  const hungUp = /ECONNRESET|EPIPE/.test(code);
  const also = hungUp ? " A gateway may also hang up on a missing or wrong client certificate." : "";
  return { ...failed, kind: "transient", hint: hint + also };
}

export function errorFor({ method, path }: Request, { code, status, detail, hint }: FailedRequest): DimsyncError {
  return failure(code, `${method} ${path} ${status === null ? "failed:" : "was answered with"} ${detail}`, hint);
}

export function failedRequestOf({ code, message, diagnostics }: DimsyncError): FailedRequest {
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
