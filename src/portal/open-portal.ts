import { failure } from "../model/diagnostic.js";
import { Client } from "./client.js";
import { type Connection, credentialsOf } from "./connection.js";
import { gatewayHeaders, identityOf } from "./gateway.js";
import { portalUrl } from "./portal-url.js";
import { PortalReader } from "./reader.js";
import { Transport } from "./transport.js";
import { PortalWriter } from "./writer.js";

export interface OpenPortal {
  reader: PortalReader;
  writer: PortalWriter;
  /** The time by the portal's clock, once it has replied. */
  now(): number;
  /** Ends every request that is still open. */
  close(): Promise<void>;
}

/** Checks the connection's settings. Nothing is sent until the first read. */
export async function openPortal(connection: Connection): Promise<OpenPortal> {
  const url = portalUrl(connection.url ?? "", connection.allowHttp ?? false);
  credentialsOf(connection);
  const [headers, identity] = [gatewayHeaders(connection), identityOf(connection)];
  const { timeoutMs = 30_000 } = connection;
  if (!(timeoutMs >= 1 && timeoutMs < 2 ** 31))
    throw failure("usage", "The time-out must be above 0 and under 24 days");

  const transport = new Transport(url, Math.ceil(timeoutMs), identity);
  const client = new Client(transport, connection, headers);
  return {
    reader: new PortalReader(url, (path) => client.get(path)),
    writer: new PortalWriter(client),
    now: () => client.clock.now(),
    close: () => {
      client.halt();
      return transport.close();
    },
  };
}
