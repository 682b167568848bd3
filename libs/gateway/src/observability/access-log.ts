import { Injectable, Logger } from '@nestjs/common';
import type { GraphQLFormattedError } from 'graphql';
import {
  clientNameOf,
  GatewaySettingsHost,
  Observers,
  type GatewayObserver,
  type ObservedOperation,
} from '../core/index.js';
import { EarlyRequestErrors } from '../pipeline/index.js';
import { AccessEntry } from './access-entry.js';

/** Logs a line as each operation ends. It holds no document, variable, token or error message. */
@Injectable()
export class AccessLog implements GatewayObserver {
  private readonly logger = new Logger('Access');

  constructor(
    private readonly settings: GatewaySettingsHost,
    earlyErrors: EarlyRequestErrors,
    observers: Observers,
  ) {
    observers.add(this);
    earlyErrors.subscribe(({ transport, errors }) => {
      if (!this.enabled) return;
      this.logger.log(new AccessEntry({ transport, outcome: 'refused', code: codeOf(errors[0]) }));
    });
  }

  get enabled(): boolean {
    return this.settings.current.observability.accessLog;
  }

  onOperationEnd({ request, outcome, firstError, startedAt, endedAt }: ObservedOperation): void {
    const { id, operation, origin, cost } = request;
    const entry = new AccessEntry({
      requestId: id,
      transport: origin.transport,
      type: operation?.type,
      operation: operation?.name,
      client: clientNameOf(request, this.settings.current.usage.clientNameHeader),
      outcome,
      code: codeOf(firstError),
      ms: Number((endedAt - startedAt).toFixed(1)),
      cost,
    });
    this.logger.log(entry);
  }
}

function codeOf(error: GraphQLFormattedError | undefined): string | undefined {
  const code = error?.extensions?.code;
  return typeof code === 'string' ? code : undefined;
}
