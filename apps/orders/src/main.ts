import { serve } from '../../common/src/serve.js';
import { OrdersModule } from './orders.module.js';

await serve(OrdersModule, 'ORDERS_PORT');
