import { EXIT } from "./exit-codes.js";
import { tell } from "./terminal.js";

/** npm and some CI runners pass a signal on to a process that has had it already. */
const ECHO_MS = 500;

/** Fires on Ctrl-C, SIGTERM or a closed terminal. A second one ends the process there and then. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  let first = 0;
  const stop = (): void => {
    const again = controller.signal.aborted;
    if (again && performance.now() - first <= ECHO_MS) return;
    // The terminal has left its cursor behind a ^C, a question or the progress bar.
    if (process.stderr.isTTY) tell("\n");
    if (again) process.exit(EXIT.error);
    first = performance.now();
    controller.abort();
  };
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(name, stop);
  return controller.signal;
}
