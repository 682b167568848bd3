import type { GatewayRequest } from '../request/gateway-request.js';

type Eventually<Value> = Value | Promise<Value>;

/** Each runs after Nest's guards, and may throw an `HttpException` to refuse the operation. */
export interface AccessOptions {
  /** The claims of a caller that the app has authenticated itself. Asked when there is no JWT. */
  claims?(request: GatewayRequest): Eventually<object | undefined>;
  /** The request's `@visibility` profile. It wins over `Visibility.Claim` and `Visibility.Default`. */
  profile?(request: GatewayRequest): Eventually<string | undefined>;
  /** Decides each `@policy` name that an operation meets. Anything but `true` denies. */
  policy?(name: string, request: GatewayRequest): Eventually<boolean>;
  /** The named labels of `@override` that are on for this request. */
  overrideLabels?(request: GatewayRequest): Eventually<readonly string[] | undefined>;
}
