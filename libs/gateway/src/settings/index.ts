export { GatewaySettingsHost } from './gateway-settings.host.js';
