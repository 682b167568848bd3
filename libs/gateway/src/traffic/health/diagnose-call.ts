import { SubgraphFailure } from '../../../../executor/src/index.js';
import { isJsonObject, type ObservedCall } from '../../core/index.js';

/** What a call can show to be wrong with a subgraph, besides being slow. */
export interface CallFault {
  readonly symptom: 'unreachable' | 'failing' | 'errors';
  /** Made of our own words only: a subgraph's text may repeat what a client sent. */
  readonly reason: string;
  readonly code?: string;
}

/** The gateway did not call, or the client asked for what cannot be done. */
const NO_EVIDENCE = new Set([
  'LIMIT_EXCEEDED',
  'REQUEST_CANCELLED',
  'SUBGRAPH_BUSY',
  'SUBGRAPH_CIRCUIT_OPEN',
  'SUBGRAPH_REPLY_TOO_LARGE',
  'SUBGRAPH_REQUEST_INVALID',
]);
const REASONS: Partial<Record<string, string>> = {
  SUBGRAPH_TIMEOUT: 'it did not respond in time',
  SUBGRAPH_UNAVAILABLE: 'the connection broke',
  SUBGRAPH_INVALID_RESPONSE: 'its response was not GraphQL',
};
/** Without a GraphQL body, another 4xx more likely means a wrong address or a service that sheds load. */
const CLIENTS_STATUSES = new Set([401, 403, 413, 431]);
/** As Apollo Server, Nest, Mercurius and HotChocolate spell them. */
const CLIENTS_CODES =
  /^(bad_(user_input|request)|unauth(enticated|orized)|auth_not_\w+|forbidden|conflict|(\w+_)?not_found|unprocessable_\w+|validation_(error|failed)|invalid_(input|argument))$/i;
/** graphql-js gives no code when a scalar refuses a value. */
const BAD_VALUE = /^(Variable "\$\w+" (got|has) invalid value|Expected value of type )/;

/** `well`: the subgraph did its part. Undefined if the call says nothing of it. */
export function diagnose(call: ObservedCall): CallFault | 'well' | undefined {
  if (call.outcome === 'success') return 'well';
  if (call.outcome === 'cancelled') return undefined;
  return call.outcome === 'error' ? diagnoseResponse(call) : diagnoseFailure(call);
}

/** Why no connection could be made, or undefined if that is not what `error` says. */
export function connectFailureOf(error: unknown): string | undefined {
  // A host with several addresses fails with one error for each.
  const { syscall, code, errors } = (error ?? {}) as NodeJS.ErrnoException &
    Partial<AggregateError>;
  if (Array.isArray(errors)) return connectFailureOf(errors[0]);
  if (syscall === 'getaddrinfo') return `its host name is not found (${code})`;
  if (syscall !== 'connect') return undefined;
  return code === 'ECONNREFUSED' ? 'the connection is refused' : `connecting fails (${code})`;
}

function diagnoseFailure({ failure, status, attempts }: ObservedCall): CallFault | undefined {
  if (!(failure instanceof SubgraphFailure)) {
    return { symptom: 'failing', reason: 'its transport threw an error' };
  }
  const { code, cause } = failure;
  if (NO_EVIDENCE.has(code) || CLIENTS_STATUSES.has(status)) return undefined;
  if (code === 'SUBGRAPH_UNAVAILABLE') {
    const reason = attempts === 0 ? 'it has no address' : connectFailureOf(cause);
    if (reason) return { symptom: 'unreachable', reason, code };
  }
  const byStatus = status > 0 ? `it responded with HTTP ${status}` : 'it gave no response';
  return { symptom: 'failing', reason: REASONS[code] ?? byStatus, code };
}

function diagnoseResponse({ response, status }: ObservedCall): CallFault | 'well' {
  const { data, errors } = isJsonObject(response) ? response : {};
  if (!Array.isArray(errors) || errors.length === 0) {
    const code = 'SUBGRAPH_INVALID_RESPONSE';
    return { symptom: 'failing', reason: REASONS[code] as string, code };
  }
  // 400 is also the response to a query that an outdated schema does not allow.
  if (blamesClient(status) && status !== 400) return 'well';
  if (hasValue(data) || errors.every(isClientsError)) return 'well';
  return {
    symptom: 'errors',
    reason: `errors and no data${status > 0 ? ` (HTTP ${status})` : ''}`,
  };
}

function blamesClient(status: unknown): boolean {
  return typeof status === 'number' && status >= 400 && status < 500 && status !== 429;
}

function isClientsError(error: unknown): boolean {
  const { message, extensions } = isJsonObject(error) ? error : {};
  const { code, status, originalError } = isJsonObject(extensions) ? extensions : {};
  return (
    (typeof code === 'string' && CLIENTS_CODES.test(code)) ||
    (typeof message === 'string' && BAD_VALUE.test(message)) ||
    // Nest's HTTP exceptions, most of which get the code of an internal error.
    blamesClient(status) ||
    (isJsonObject(originalError) && blamesClient(originalError.statusCode))
  );
}

/** Whether any field got a value. An entity whose fields all failed is an object with none. */
function hasValue(data: unknown): boolean {
  const pending = [data];
  while (pending.length > 0) {
    const value = pending.pop();
    if (value === null || value === undefined) continue;
    if (typeof value !== 'object' || (Array.isArray(value) && value.length === 0)) return true;
    for (const [name, member] of Object.entries(value)) {
      if (name !== '__typename') pending.push(member);
    }
  }
  return false;
}
