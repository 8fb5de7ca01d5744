export { authenticate } from './authenticate.js';
export { makeFirstAdmin, randomPassword } from './first-admin.js';
export { newPassword } from './password.js';
export { adminLevel, User } from './user.js';
