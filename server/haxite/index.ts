export { authenticate, newPassword, User } from './accounts/index.js';
export { Admin, DatabaseAdmin } from './admin/index.js';
export { createApp, type App } from './app/create-app.js';
export { defineSite } from './app/site.js';
export { start } from './app/start.js';
export {
  adminPage,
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
  type Args,
  type Context,
  type Failure,
} from './dispatch/index.js';
export * from './orm/browser.js';
export type { SessionSummary } from './sessions/index.js';
export type { Html } from './texts/index.js';
