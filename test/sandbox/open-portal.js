import { readFileSync } from "node:fs";
import { onTestFinished } from "vitest";
import { startPortal } from "../../src/sandbox/start-portal.js";

export const STORED = new URL("stored/version-1.json", import.meta.url);
export const ALL = "All Dimension Values";
export const SPECIFIC = "Specific Dimension Values";
export const INHERITED = "Inherited from Parent";

/** The small portal in stored/version-1.json, which most tests start from. */
export function smallData() {
  const { lastIds: _, ...data } = JSON.parse(readFileSync(STORED, "utf8"));
  return data;
}

/** Starts a portal for one test. `api` calls it as the Admin, and `as(username)` as someone else. */
export async function openPortal(switches = {}, options = {}) {
  const portal = await startPortal({ data: smallData(), switches, record: true, ...options });
  onTestFinished(() => portal.close());
  const as = (username) => client(portal, { authorization: `Bearer ${portal.tokenFor(username)}` });
  return { portal, as, api: as(portal.application.user) };
}

export function client(portal, headers = {}) {
  async function send(method, path, body) {
    const response = await fetch(`${portal.url}/api/${path}`, {
      method,
      redirect: "manual",
      headers: { accept: "application/json", ...headers },
      body: typeof body === "object" ? JSON.stringify(body) : body,
    });
    const text = await response.text();
    const isJson = response.headers.get("content-type")?.includes("json");
    return { status: response.status, headers: response.headers, body: isJson ? JSON.parse(text) : text };
  }
  return {
    get: (path) => send("GET", path),
    post: (path, body) => send("POST", path, body),
    put: (path, body) => send("PUT", path, body),
    delete: (path) => send("DELETE", path),
    rows: async (path) => Object.values((await send("GET", path)).body)[0],
  };
}

export function getToken(portal, fields = {}) {
  const { id, key, user } = portal.application;
  return client(portal).post("get_token", { application_id: id, application_key: key, user, ...fields });
}

export async function applicationClient(portal, fields) {
  return client(portal, { token: (await getToken(portal, fields)).body.token });
}

export const ids = (rows) => rows.map((row) => row.id);
