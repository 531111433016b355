import { clipped, codeEscape } from "../../model/words.js";
import { UNPRINTABLE } from "../terminal/terminal-text.js";

/** Invisible. GitHub and GitLab find mentions, references, emoji and links after parsing, so no escape stops those. */
const WORD_JOINER = "&#8288;";
const ENTITIES = new Map(Object.entries({ "&": "&amp;", "<": "&lt;", ">": "&gt;" }));

const MARKUP = /[\\`*_[\]<>|&~$]|^[-+=]|(?<=^\d+)[.)](?= |$)/;
const TRIGGER = /[@#:](?=\S)|[!%](?=[\w"])|^#|(?<=w)w(?=w\.)|(?<=gh)-(?=\d)/;
const SPECIAL = new RegExp(`(${MARKUP.source})|${TRIGGER.source}`, "gi");

/** Anyone's text as plain words on one line of Markdown. */
export function markdownText(raw: string, most = 80): string {
  const line = clipped(raw.replace(/\s+/g, " ").trim(), most).replace(UNPRINTABLE, codeEscape);
  return line.replace(SPECIAL, (char, markup?: string, at = 0) => {
    if (!markup) return (at === 0 ? WORD_JOINER : "") + char + WORD_JOINER;
    const refers = "&~$".includes(char) && /[\w"]/.test(line.charAt(at + 1));
    return (ENTITIES.get(char) ?? `&#${char.charCodeAt(0)};`) + (refers ? WORD_JOINER : "");
  });
}
