import { GatewayEndpoint } from './gateway-endpoint.js';

export { GatewayDriver } from './gateway.driver.js';

export const driverProviders = [GatewayEndpoint];
