import { serve } from '../../common/src/serve.js';
import { StorefrontGatewayModule } from './storefront-gateway.module.js';

await serve(StorefrontGatewayModule, 'STOREFRONT_GATEWAY_PORT');
