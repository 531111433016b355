import type { ReviewerStatus, ReviewResult } from "../../model/review.js";
import { counted, figure } from "../../model/words.js";
import { printable } from "../terminal/terminal-text.js";
import { dueWords, INSTRUCTIONS } from "./sheet.js";

export interface MailText {
  subject: string;
  text: string;
}

type Review = ReviewResult["review"];

export function invitationText({ name, portal, due }: Review, lines: number): MailText {
  const opening = `Please check who has access to which data in ${portal}. The attached sheet has ${counted(lines, "row")} for you to decide.`;
  return mail(`Access review ${name}: please answer ${dueWords(due)}`, opening, dueWords(due));
}

export function reminderText(
  { name, due }: Review,
  { lines, undecided, late }: Omit<ReviewerStatus, "reminder">,
  attached: boolean,
): MailText {
  const progress =
    undecided === lines
      ? `We have no answer yet to your ${counted(lines, "row")} of the access review ${name}.`
      : `Thank you for your answers to the access review ${name}. Decision is still blank in ${figure(undecided)} of your ${counted(lines, "row")}.`;
  const subject = `Reminder: the access review ${name} ${late ? `was due on ${due}` : due ? `is due on ${due}` : "needs your answers"}`;
  return mail(
    subject,
    `${progress} Your sheet is ${attached ? "attached" : "in our first mail"}.`,
    dueWords(late ? null : due),
  );
}

function mail(subject: string, opening: string, when: string): MailText {
  const paragraphs = [
    "Hello,",
    opening,
    ...INSTRUCTIONS,
    `Please save the file under the same name, and send it back in a reply ${when}.`,
    "Thank you.",
  ];
  return { subject: printable(subject), text: `${paragraphs.map(printable).join("\n\n")}\n` };
}
