import { type DimsyncError, failure } from "../model/diagnostic.js";

/** The part of a pino logger that dimsync calls. */
interface Logger {
  debug(fields: object, message: string): void;
  info(fields: object, message: string): void;
  warn(fields: object, message: string): void;
}

/** Where the portal is, and how to sign in: with `token`, or with `appId`, `appKey` and `user`. */
export interface Connection {
  url: string;
  token?: string | undefined;
  appId?: string | undefined;
  appKey?: string | undefined;
  /** With a token it is optional, and lets the self-lockout guard work. */
  user?: string | undefined;
  /** `Name: value` lines that a gateway wants with every request. They are kept as secret as the token. */
  headers?: string | undefined;
  /** A client certificate, as PEM text. */
  clientCert?: string | undefined;
  /** Its private key, as PEM text, unless `clientCert` holds that too. */
  clientKey?: string | undefined;
  /** Allows plain http to a host other than this machine. */
  allowHttp?: boolean | undefined;
  /** How long a request may go without any data. The default is 30,000. */
  timeoutMs?: number | undefined;
  /** The longest wait before the first retry, doubled for each one after. The default is 250. */
  retryDelayMs?: number | undefined;
  logger?: Logger | undefined;
}

export type Credentials = { token: string } | { appId: string; appKey: string; user: string };

const SIGN_IN = "Set DIMSYNC_TOKEN, or else DIMSYNC_APP_ID, DIMSYNC_APP_KEY and DIMSYNC_USER.";

export function credentialsOf(connection: Connection): Credentials {
  const [token, appId, appKey, user] = (["token", "appId", "appKey", "user"] as const).map((key) =>
    connection[key]?.trim(),
  );
  if (token && (appId || appKey)) throw bad("Both a token and an application are set, and only one can sign in");
  if (token) return { token: headerSafe(token.replace(/^Bearer +/i, "")) };
  if (appId && appKey && user) return { appId, appKey, user };
  if (!appId && !appKey) throw bad("No credentials are set");
  throw bad(
    `The application sign-in lacks ${!appId ? "DIMSYNC_APP_ID" : !appKey ? "DIMSYNC_APP_KEY" : "DIMSYNC_USER"}`,
  );
}

export function headerSafe(token: string): string {
  if (/^[!-~]+$/.test(token)) return token;
  const message = "The token holds a space, a line break or a character outside ASCII";
  throw failure("bad-connection", message, "Copy it again, with nothing around it.");
}

function bad(message: string): DimsyncError {
  return failure("bad-connection", message, SIGN_IN);
}
