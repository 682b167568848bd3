import { Logger } from '@nestjs/common';
import type { Registry } from '../../../registry/src/index.js';
import { escapeForLog } from '../core/index.js';

/** Logs once when Redis begins to refuse writes, and when it is well again. An outage is a diagnostic. */
export function logRedis(registry: Registry): { unsubscribe(): void } {
  const logger = new Logger('GatewaySchema');
  for (const warning of registry.warnings) logger.warn(warning);
  let wasTroubled = false;
  return registry.state$.subscribe(({ status, refusal }) => {
    if (refusal) {
      const consequence = 'The gateway goes on reading, but stores nothing.';
      logger.warn(escapeForLog(`${refusal.message} ${consequence}`));
    } else if (status === 'connected' && wasTroubled) {
      logger.log('Redis is back');
    }
    wasTroubled = refusal !== undefined || status === 'disconnected';
  });
}
