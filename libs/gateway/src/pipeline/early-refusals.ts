import { Injectable } from '@nestjs/common';
import type { GraphQLFormattedError } from 'graphql';
import { Subject } from 'rxjs';
import type { RequestOrigin } from './gateway-request.js';

export interface EarlyRefusal {
  readonly transport: RequestOrigin['transport'];
  readonly errors: readonly GraphQLFormattedError[];
}

/** Tells of requests that were refused before they became an operation, and so reach no plugin. */
@Injectable()
export class EarlyRefusals extends Subject<EarlyRefusal> {}
