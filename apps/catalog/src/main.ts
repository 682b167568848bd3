import { serve } from '../../common/src/serve.js';
import { CatalogModule } from './catalog.module.js';

await serve(CatalogModule, 'CATALOG_PORT');
