import { serve } from '../../shared/src/serve.js';
import { CatalogModule } from './catalog.module.js';

await serve(CatalogModule, 'CATALOG_PORT');
