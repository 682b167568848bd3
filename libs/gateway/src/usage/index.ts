export { GatewayUsageModule } from './usage.module.js';
export { usedCoordinates } from './used-coordinates.js';
