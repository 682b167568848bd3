import { serve } from '../../shared/src/serve.js';
import { AccountsModule } from './accounts.module.js';

await serve(AccountsModule, 'ACCOUNTS_PORT');
