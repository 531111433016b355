import { onTestFinished } from "vitest";
import { startPortal } from "../../src/sandbox/start-portal.js";

/** A sandbox that records its requests and closes when the test ends. */
export async function openSandbox(options = {}) {
  const portal = await startPortal({ record: true, ...options });
  onTestFinished(() => portal.close());
  return portal;
}

export function connectionTo(portal, more = {}) {
  return { url: portal.url, token: portal.token, retryDelayMs: 1, ...more };
}

export function asApplication(portal, more = {}) {
  const { id, key, user } = portal.application;
  return { url: portal.url, appId: id, appKey: key, user, retryDelayMs: 1, ...more };
}

export function variablesFor(portal) {
  return { DIMSYNC_URL: portal.url, DIMSYNC_TOKEN: portal.token };
}

/** The requests to the four mapping endpoints that are not reads. */
export function writesTo(portal) {
  return portal.requests.filter(({ method, path }) => method !== "GET" && path !== "/api/get_token");
}
