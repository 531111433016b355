import { Api } from "./api.js";
import { checkData } from "./check-data.js";
import { company } from "./company.js";
import type { Kind, SandboxData, StoredData } from "./data.js";
import { DataFile } from "./data-file.js";
import { type Fault, FaultQueue } from "./faults.js";
import { HttpServer, type RecordedRequest } from "./http-server.js";
import { APPLICATION } from "./sign-in.js";
import { Store } from "./store.js";
import { type Switches, withDefaults } from "./switches.js";
import { visibleValues } from "./visible-values.js";

export { parseFault } from "./faults.js";
export { parseSwitch, SWITCH_CHOICES } from "./switches.js";

export interface PortalOptions {
  /** 0, the default, takes any free port. */
  port?: number;
  /** Copied, never changed. The default is the built-in company. */
  data?: SandboxData;
  /** Loaded if it exists, else created from `data`, and kept current. */
  dataFile?: string;
  switches?: Partial<Switches>;
  faults?: Fault[];
  latencyMs?: number;
  /** Whether to fill `requests`. */
  record?: boolean;
}

export interface Portal {
  url: string;
  /** The personal token of the first enabled administrator, or of a built-in Admin who is in no list. */
  token: string;
  application: { id: string; key: string; user: string };
  tokenFor(username: string): string;
  /** May be changed while the portal runs. */
  switches: Switches;
  requests: RecordedRequest[];
  inject(fault: Fault): void;
  clearFaults(): void;
  /** Ends every application token given out so far. Personal tokens never expire. */
  expireTokens(): void;
  /** The listener runs after each write that changed state, before the reply. `close` rethrows its first error. */
  onWrite(listener: () => void): void;
  snapshot(): SandboxData;
  /**
   * Changes the portal as its admins, a directory sync or a data refresh would. `edit` changes a copy of the data in
   * place. A new row needs no id. Bad data is refused, and changes nothing. No `onWrite` listener runs.
   */
  change(edit: (data: SandboxData) => void): void;
  /** The ids of the values that a holder sees, across all dimensions. */
  sees(kind: Kind, id: number): Set<number>;
  /** Ends every connection and flushes the data file. */
  close(): Promise<void>;
}

/** Starts a stand-in Metric Insights portal on 127.0.0.1. */
export async function startPortal(options: PortalOptions = {}): Promise<Portal> {
  const switches = withDefaults(options.switches ?? {});
  const faults = new FaultQueue();
  for (const fault of options.faults ?? []) faults.add(fault);

  const initial = (): StoredData => checkData(options.data ?? company());
  const file = options.dataFile === undefined ? undefined : new DataFile(options.dataFile, initial);
  let store = file?.store ?? new Store(initial());
  const api = new Api(store, switches);
  if (file) api.onWrite(() => file.noteWrite());

  const requests: RecordedRequest[] = [];
  const record = (request: RecordedRequest): unknown => options.record && requests.push(request);
  const server = new HttpServer({ api, faults, latencyMs: options.latencyMs ?? 0, record });
  const { signIn } = api;
  return {
    url: await server.listen(options.port ?? 0),
    token: signIn.tokenFor(signIn.admin.username),
    application: { ...APPLICATION, user: signIn.admin.username },
    tokenFor: (username) => signIn.tokenFor(username),
    switches,
    requests,
    inject: (fault) => faults.add(fault),
    clearFaults: () => faults.clear(),
    expireTokens: () => signIn.expireTokens(),
    onWrite: (listener) => api.onWrite(listener),
    snapshot: () => snapshot(store),
    change: (edit) => {
      store = changed(store, edit);
      api.use(store);
      if (file) file.store = store;
      file?.noteWrite();
    },
    sees: (kind, id) =>
      new Set(visibleValues(store, { kind, id }, switches.inheritFrom, switches.cascade).map((value) => value.id)),
    close: () => server.close().finally(() => file?.flush()),
  };
}

function changed(store: Store, edit: (data: SandboxData) => void): Store {
  const data = snapshot(store);
  edit(data);
  for (const name of ["mappings", "valueRows"] as const) {
    for (const row of data[name]) {
      const table = store[name][row.kind];
      if (row.id <= table.lastId && !table.get(row.id)) throw new Error(`${name}: id ${row.id} has been used before`);
    }
    for (const row of data[name]) row.id ??= store[name][row.kind].takeId();
  }
  return new Store(checkData({ ...data, lastIds: store.toData().lastIds }));
}

function snapshot(store: Store): SandboxData {
  const { lastIds: _, ...data } = store.toData();
  return structuredClone(data);
}
