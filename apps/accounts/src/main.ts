import { serve } from '../../common/src/serve.js';
import { AccountsModule } from './accounts.module.js';

await serve(AccountsModule, 'ACCOUNTS_PORT');
