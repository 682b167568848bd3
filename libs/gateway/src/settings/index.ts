export { GatewaySettingsHost } from './gateway-settings.host.js';
export { openRegistry } from './open-registry.js';
