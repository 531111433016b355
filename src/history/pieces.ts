import type { Access } from "../model/access.js";
import type { AccessPiece } from "../model/log.js";

export type Pieces = ReadonlySet<AccessPiece>;

export const NO_PIECES: Pieces = new Set();

export function accessPieces(access: Access | null): Pieces {
  if (!access) return NO_PIECES;
  const pieces = new Set<AccessPiece>(access.scope === "specific" ? access.values : [access.scope]);
  return access.edit ? pieces.add("edit") : pieces;
}

/** Someone who goes from two values to all of them has lost nothing. */
export function piecesChanged(before: Pieces, after: Pieces): Record<"revoked" | "granted", AccessPiece[]> {
  return {
    revoked: [...before].filter((piece) => !hasPiece(after, piece)),
    granted: [...after].filter((piece) => !before.has(piece)),
  };
}

function hasPiece(pieces: Pieces, piece: AccessPiece): boolean {
  return pieces.has(piece) || (piece !== "edit" && pieces.has("all"));
}
