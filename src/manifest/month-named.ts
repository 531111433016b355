/** Written out, not asked of `Intl`, so that a manifest reads the same on every build of Node. */
const MONTHS = [
  "january januar janvier enero gennaio janeiro januari",
  "february februar février febrero febbraio fevereiro februari",
  "march märz mrz mars marzo março maart mrt",
  "april avril abril aprile",
  "may mai mayo maggio maio mei",
  "june juni juin junio giugno junho",
  "july juli juillet julio luglio julho",
  "august août agosto augustus",
  "september septembre septiembre settembre setembro",
  "october oktober octobre octubre ottobre outubro",
  "november novembre noviembre novembro",
  "december dezember décembre diciembre dicembre dezembro",
].map((names) => names.split(" "));

/** The month, from 1, that a lower-case name or the start of one means. 0 if none does, or several. */
export function monthNamed(word: string): number {
  const months = MONTHS.flatMap((names, index) => (names.some((name) => name.startsWith(word)) ? index + 1 : []));
  return months.length === 1 ? (months[0] ?? 0) : 0;
}
