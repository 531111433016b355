import { basename } from "node:path";
import { createTransport } from "nodemailer";
import type { MailText } from "../../render/reviews/mail-text.js";
import type { ReturnedSheet } from "../../review/answers.js";
import { sha256 } from "./folder.js";

/** This transport only builds the message. It opens no connection. */
const transport = createTransport({
  streamTransport: true,
  buffer: true,
  newline: "windows",
  disableFileAccess: true,
  disableUrlAccess: true,
});

/** An .eml file with a reviewer's sheet attached. The same input gives the same bytes, so Git sees no change. */
export async function mailDraft(
  reviewer: string,
  mail: MailText,
  sheet: ReturnedSheet | undefined,
  time: number,
): Promise<Buffer> {
  const unique = sha256(`${time} ${reviewer} ${mail.text}`).slice(0, 24);
  const { message } = await transport.sendMail({
    ...mail,
    to: { name: "", address: reviewer },
    date: new Date(time),
    messageId: `<${unique}@dimsync.invalid>`,
    baseBoundary: unique,
    // Outlook and Thunderbird open such a file as a draft that is ready to send.
    headers: { "X-Unsent": "1" },
    attachments: sheet ? [{ filename: basename(sheet.file), content: sheet.bytes }] : [],
  });
  return message as Buffer;
}
