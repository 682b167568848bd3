export { GatewayAccessModule } from './access.module.js';
