export { GatewayDriverModule } from './driver.module.js';
export { GatewayDriver } from './gateway.driver.js';
