import { AdminServer } from './admin-server.js';

export { AdminError, type AdminReply, type AdminRequest, type AdminRoute } from './admin-route.js';
export { AdminServer };

export const adminProviders = [AdminServer];
