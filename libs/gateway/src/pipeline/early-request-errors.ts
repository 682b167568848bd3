import { Injectable } from '@nestjs/common';
import type { GraphQLFormattedError } from 'graphql';
import { Subject } from 'rxjs';
import type { RequestOrigin } from '../core/index.js';

export interface EarlyRequestError {
  readonly transport: RequestOrigin['transport'];
  readonly errors: readonly GraphQLFormattedError[];
}

/** Emits the errors that no plugin sees, as they come before there is an operation: malformed JSON, say. */
@Injectable()
export class EarlyRequestErrors extends Subject<EarlyRequestError> {}
