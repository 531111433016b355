import type { Diagnostics } from "../model/diagnostic.js";
import { counted } from "../model/words.js";
import { terminalText } from "./terminal-text.js";

/** GitHub Actions' workflow commands, which put each problem on its line of the diff. */
export function diagnosticsGithub(
  { diagnostics, omitted }: Diagnostics,
  inRepository: (file: string) => string,
): string {
  const lines = diagnostics.map(({ severity, code, message, hint, file, line, column }) => {
    const fields = Object.entries({ file: file && inRepository(file), line, col: column, title: `dimsync ${code}` });
    const properties = fields.flatMap(([key, value]) => (value ? `${key}=${property(String(value))}` : []));
    return `::${severity} ${properties.join()}::${data(message)}${hint ? `%0A${data(hint)}` : ""}\n`;
  });
  return lines.join("") + (omitted > 0 ? `And ${counted(omitted, "more problem")}, not shown.\n` : "");
}

function data(raw: string): string {
  return terminalText(raw).replaceAll("%", "%25");
}

function property(raw: string): string {
  return data(raw).replaceAll(":", "%3A").replaceAll(",", "%2C");
}
