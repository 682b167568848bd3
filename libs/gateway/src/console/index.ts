export { GatewayConsoleModule } from './console.module.js';
