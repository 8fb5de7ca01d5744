export { authenticate } from './authenticate.js';
export { randomPassword } from './first-admin.js';
export { accounts } from './part.js';
export { newPassword } from './password.js';
export { adminLevel, User } from './user.js';
