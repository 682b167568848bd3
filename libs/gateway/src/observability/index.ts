export { GatewayHealthIndicator } from './gateway-health.indicator.js';
export { GatewayObservabilityModule } from './observability.module.js';
