import { z } from 'zod';
import { isAddress, oneLine, type Mailbox } from './message.js';

/** Reads `shop@example.org` or `The Shop <shop@example.org>`. */
export function readSender(text: string): Mailbox | undefined {
  const [, name = '', address = text.trim()] = /^\s*"?(.*?)"?\s*<([^<>]*)>\s*$/.exec(text) ?? [];
  return isAddress(address) ? { name: oneLine(name), address } : undefined;
}

const isSmtpUrl = (url: string): boolean =>
  /^smtps?:\/\/./.test(url) && URL.canParse(url) && /^\/?$/.test(new URL(url).pathname + new URL(url).hash);

export const Env = z
  .object({
    SMTP_URL: z
      .string()
      .trim()
      .refine(
        isSmtpUrl,
        'It accepts smtp://USER:PASSWORD@HOST:PORT or smtps://…, with the password percent-encoded.',
      )
      .optional(),
    MAIL_FROM: z
      .string()
      .refine(readSender, 'It accepts shop@example.org or The Shop <shop@example.org>.')
      .optional(),
  })
  .superRefine(({ SMTP_URL, MAIL_FROM }, context) => {
    if (SMTP_URL && !MAIL_FROM)
      context.addIssue('SMTP_URL is set, so MAIL_FROM must give the sender’s address.');
  });
