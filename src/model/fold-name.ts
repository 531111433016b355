const PLAIN = /^[ -~]*$/;

/**
 * The form in which two names count as the same: no case, no outer spaces, one Unicode form, nothing invisible, and
 * the keyboard's quotes and hyphen for the typographic ones that web pages and phones put in their place.
 */
export function foldName(name: string): string {
  if (PLAIN.test(name)) return name.trim().toLowerCase();
  return name
    .replace(/[‘’ʼ´]/g, "'")
    .normalize("NFKC")
    .replace(/\p{Default_Ignorable_Code_Point}/gu, "")
    .replace(/[“”„]/g, '"')
    .replace(/[\u2010-\u2015\u2212]/g, "-")
    .toLowerCase()
    .toUpperCase()
    .toLowerCase()
    .replaceAll("ς", "σ")
    .replaceAll("i\u0307", "i")
    .normalize("NFKC")
    .trim();
}
