export { GatewayCostModule } from './cost.module.js';
