import { accessEndpoint } from "./access-endpoint.js";
import type { Call, Endpoint } from "./call.js";
import { LOOKUP_ENDPOINTS } from "./lookup-endpoints.js";
import { mappingEndpoint } from "./mapping-endpoint.js";
import { Refusal, type Reply } from "./reply.js";
import { valueEndpoint } from "./value-endpoint.js";

const ENDPOINTS = new Map<string, Endpoint>([
  ["dimension/access", accessEndpoint],
  ["group_dimension", mappingEndpoint("group")],
  ["user_dimension", mappingEndpoint("user")],
  ["group_dimension_value", valueEndpoint("group")],
  ["user_dimension_value", valueEndpoint("user")],
  ...Object.entries(LOOKUP_ENDPOINTS),
]);

export function route(call: Call, method: string, pathname: string): Reply {
  const [, name = "", id] = /^\/api\/(.+?)(?:\/id\/(\d+))?$/.exec(pathname) ?? [];
  const endpoint = ENDPOINTS.get(name);
  if (!endpoint) throw new Refusal(404, `There is no endpoint ${pathname}`);
  const reply = id === undefined ? endpoint.whole[method]?.(call) : endpoint.byId[method]?.(call, Number(id));
  if (!reply) throw new Refusal(405, `${pathname} does not take ${method}`);
  return reply;
}
