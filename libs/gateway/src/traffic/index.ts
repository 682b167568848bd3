export type { Outage } from './health/judge-health.js';
export { Outages } from './outages.js';
export { GatewayTrafficModule } from './traffic.module.js';
