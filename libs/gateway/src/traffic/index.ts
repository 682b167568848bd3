export { Outages, type Outage } from './outages.js';
export { GatewayTrafficModule } from './traffic.module.js';
