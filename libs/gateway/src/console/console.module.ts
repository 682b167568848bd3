import { Module } from '@nestjs/common';
import { GatewayAdminModule } from '../admin/index.js';
import { GatewaySchemaModule } from '../schema/index.js';
import { GatewayTrafficModule } from '../traffic/index.js';
import { ConsoleEvents } from './console-events.js';
import { ConsolePage } from './console-page.js';
import { GraphRoutes } from './graph-routes.js';
import { HistoryEffects } from './history-effects.js';
import { PreviewRoutes } from './preview-routes.js';
import { RegistryRoutes } from './registry-routes.js';

/** The browser console and its API, on the admin port. */
@Module({
  imports: [GatewayAdminModule, GatewaySchemaModule, GatewayTrafficModule],
  providers: [
    ConsolePage,
    ConsoleEvents,
    GraphRoutes,
    HistoryEffects,
    RegistryRoutes,
    PreviewRoutes,
  ],
})
export class GatewayConsoleModule {}
