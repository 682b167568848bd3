import type { ResponseExtensionsSettings } from '../../../config/src/index.js';
import {
  nestsDeeperThan,
  type ExecutionContext,
  type Transport,
} from '../../../executor/src/index.js';
import { isJsonObject, type GatewayResult } from '../core/index.js';

/** These are meant for the gateway, and can name what the caller may not see. */
const NEVER_PASSED = new Set(['apolloCacheTags', 'apolloEntityCacheTags', 'ftv1']);

/** Deeper values could overflow the stack when the response is written. */
const MAX_DEPTH = 100;

interface Found {
  readonly step: number;
  readonly key: string;
  readonly value: unknown;
}

/** Gathers the `extensions` of subgraphs' responses for one response or event of a client. */
export class ResponseExtensions {
  private readonly found: Found[] = [];

  private constructor(private readonly settings: ResponseExtensionsSettings) {}

  /** Undefined unless the settings let some pass. */
  static under(settings: ResponseExtensionsSettings): ResponseExtensions | undefined {
    return settings.passBack.length > 0 ? new ResponseExtensions(settings) : undefined;
  }

  /** The same context, with a transport whose responses are noted. */
  watch(context: ExecutionContext): ExecutionContext {
    const { transport } = context;
    const send: Transport['send'] = async (request) => {
      const response = await transport.send(request);
      this.note(response, request.steps[0]);
      return response;
    };
    const { takesRequestsApart } = transport;
    const watched = {
      send,
      maxRequestBytes: transport.maxRequestBytes?.bind(transport),
      takesRequestsApart,
    };
    // This fails to compile if a transport gains a method that is not passed on here.
    return { ...context, transport: watched satisfies Record<keyof Transport, unknown> };
  }

  note(response: unknown, step = -1): void {
    if (!isJsonObject(response) || !isJsonObject(response.extensions)) return;
    for (const [key, value] of Object.entries(response.extensions)) {
      if (this.passes(key) && !nestsDeeperThan(MAX_DEPTH, value)) {
        this.found.push({ step, key, value });
      }
    }
  }

  /** Moves what has been noted since the last call into `result`. */
  moveTo(result: GatewayResult): void {
    if (this.found.length === 0) return;
    // In the plan's order, so that the outcome does not depend on which subgraph was faster.
    const found = this.found.splice(0).sort((a, b) => a.step - b.step);
    const valuesByKey = new Map<string, unknown[]>(found.map(({ key }) => [key, []]));
    for (const { key, value } of found) valuesByKey.get(key)?.push(value);
    const merged = [...valuesByKey].map(([key, values]) => [key, this.merge(values)] as const);
    result.extensions = { ...Object.fromEntries(merged), ...result.extensions };
  }

  async *moveToEach<Part extends GatewayResult>(parts: AsyncGenerator<Part>): AsyncGenerator<Part> {
    for await (const part of parts) {
      this.moveTo(part);
      yield part;
    }
  }

  private passes(key: string): boolean {
    const { passBack } = this.settings;
    if (NEVER_PASSED.has(key) || passBack.includes(`!${key}`)) return false;
    return passBack.includes(key) || passBack.includes('*');
  }

  private merge(values: unknown[]): unknown {
    const { merge } = this.settings;
    return merge === 'list' ? values : values.at(merge === 'first' ? 0 : -1);
  }
}
