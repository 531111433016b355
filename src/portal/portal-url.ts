import { type DimsyncError, failure } from "../model/diagnostic.js";

const EXAMPLE = "Set DIMSYNC_URL or --url to the portal's address, such as https://bi.example.com.";

/**
 * The one spelling of a portal's address, to which `/api/…` is added. No message repeats the text: a secret may have
 * been pasted in its place.
 */
export function portalUrl(text: string, allowHttp: boolean): string {
  if (text.trim() === "") throw bad("No portal is set", EXAMPLE);
  const url = URL.canParse(text.trim()) ? new URL(text.trim()) : null;
  if (url?.protocol !== "https:" && url?.protocol !== "http:") {
    throw bad("The portal's URL does not start with https:// and a host", EXAMPLE);
  }
  if (url.username || url.password || url.search || url.hash) {
    throw bad("The portal's URL holds a user name, a password, a ? or a #", EXAMPLE);
  }
  if (url.protocol === "http:" && !allowHttp && !isLoopback(url)) {
    throw bad(`Plain http would send the credentials to ${url.host} unencrypted`, "Use https, or add --allow-http.");
  }
  const segments = url.pathname.split("/").filter((segment) => segment !== "");
  if (segments.at(-1)?.toLowerCase() === "api") segments.pop();
  return [url.origin, ...segments].join("/");
}

export function isLoopback({ hostname }: URL): boolean {
  return hostname === "localhost" || hostname === "[::1]" || /^127(?:\.\d+){3}$/.test(hostname);
}

function bad(message: string, hint: string): DimsyncError {
  return failure("bad-connection", message, hint);
}
