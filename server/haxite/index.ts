export { authenticate, newPassword, User } from './accounts/index.js';
export { Admin, DatabaseAdmin } from './admin/index.js';
export { createApp } from './app/create-app.js';
export { defineSite } from './app/site.js';
export { start } from './app/start.js';
export {
  defineMetadata,
  del,
  get,
  level,
  mount,
  patch,
  post,
  put,
  rateLimit,
  validPattern,
  type Answer,
  type App,
  type Args,
  type Context,
  type Failure,
} from './dispatch/index.js';
export * from './files/fields.js';
export { files } from './files/index.js';
export { formOf, recordOf, type FormField } from './forms/index.js';
export { job, jobs, type Job, type JobRun } from './jobs/index.js';
export { mail, sendMail } from './mail/index.js';
export * from './orm/browser.js';
export { allowed } from './orm/index.js';
export { adminPage } from './parts/admin-page.js';
export { definePart, type Part } from './parts/part.js';
export { resource } from './resources/resource.js';
export type { SessionSummary } from './sessions/index.js';
export type { Html } from './texts/index.js';
