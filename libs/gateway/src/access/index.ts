export { GatewayAccessModule } from './access.module.js';
export { claimOf } from './claims.js';
