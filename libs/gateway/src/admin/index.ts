export {
  AdminError,
  type AdminResponse,
  type AdminRequest,
  type AdminRoute,
} from './admin-route.js';
export { AdminServer } from './admin-server.js';
export { GatewayAdminModule } from './admin.module.js';
export { readText } from './registry-api/bodies.js';
