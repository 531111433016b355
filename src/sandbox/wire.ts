import { type Call, queryNumber } from "./call.js";
import type { Scope } from "./data.js";
import { Refusal, type Reply } from "./reply.js";

export const SCOPE_TEXT: Record<Scope, string> = {
  all: "All Dimension Values",
  inherited: "Inherited from Parent",
  specific: "Specific Dimension Values",
};

export function wireId({ switches }: Call, id: number): number | string {
  return switches.ids === "string" ? String(id) : id;
}

export function wireFlag(flag: boolean | undefined): string {
  return flag ? "Y" : "N";
}

export function listReply<T>(call: Call, envelope: string, rows: readonly T[], toWire: (row: T) => object): Reply {
  const { emptyList, pageSize } = call.switches;
  if (envelope === "bare" || (rows.length === 0 && emptyList === "bare"))
    return { status: 200, body: rows.map(toWire) };
  if (pageSize === 0) return { status: 200, body: { [envelope]: rows.map(toWire) } };
  const offset = queryNumber(call, "offset") ?? 0;
  const limit = Math.min(queryNumber(call, "limit") ?? pageSize, pageSize);
  return { status: 200, body: { [envelope]: rows.slice(offset, offset + limit).map(toWire), amount: rows.length } };
}

export function writeReply({ switches }: Call, status: 200 | 201, name: string, row: object): Reply {
  const style = status === 201 ? switches.createReply : switches.writeReply;
  return { status, body: { row: { [name]: row }, empty: undefined, "result-code": { resultCode: 0 } }[style] };
}

export function missingReply({ switches }: Call, name: string, id: number): Reply {
  if (switches.missingRowStatus === 200) return { status: 200, body: { [name]: null } };
  throw new Refusal(switches.missingRowStatus, `${name} ${id} was not found`);
}
