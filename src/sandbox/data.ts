export type Kind = "group" | "user";
export type Scope = "all" | "specific" | "inherited";

export const KINDS: readonly Kind[] = ["group", "user"];

export interface User {
  id: number;
  username: string;
  firstName?: string;
  lastName?: string;
  email?: string;
  type?: "regular" | "power" | "administrator";
  enabled?: boolean;
}

export interface Group {
  id: number;
  name: string;
  allAccess?: boolean;
}

export interface Member {
  user: number;
  group: number;
}

export interface Dimension {
  id: number;
  name: string;
  parent?: number;
  userMap?: boolean;
  numeric?: boolean;
  /** The two dimensions of which a compound one is built. */
  combines?: [number, number];
}

export interface Value {
  id: number;
  dimension: number;
  name: string;
  key?: string;
  parent?: number;
  /** On a compound dimension: whoever sees both of these values sees this one. */
  combines?: [number, number];
}

export interface Row {
  id: number;
  kind: Kind;
  holder: number;
  dimension: number;
}

export interface Mapping extends Row {
  scope: Scope;
  edit: boolean;
}

export interface ValueRow extends Row {
  value: number;
}

export interface SandboxData {
  version: 1;
  users: User[];
  groups: Group[];
  members: Member[];
  dimensions: Dimension[];
  values: Value[];
  mappings: Mapping[];
  /** May hold dormant rows, and rows whose value or holder no longer exists. */
  valueRows: ValueRow[];
}

/** The highest id that a table has given out. Kept in the data file, so that a restart reuses no id. */
interface LastId {
  table: "mappings" | "valueRows";
  kind: Kind;
  id: number;
}

export interface StoredData extends SandboxData {
  lastIds: LastId[];
}
