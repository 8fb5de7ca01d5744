export { subjectAdvice } from './compose.js';
export { releaseKept } from './delivery.js';
export { mail, mailPart } from './part.js';
export { readOutbox, type OutboxMail } from './read-outbox.js';
export { mailingApps, sendMail } from './send-mail.js';
