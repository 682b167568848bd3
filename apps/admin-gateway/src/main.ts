import { serve } from '../../common/src/serve.js';
import { AdminGatewayModule } from './admin-gateway.module.js';

await serve(AdminGatewayModule, 'ADMIN_GATEWAY_PORT');
