import { Injectable } from '@nestjs/common';
import type { GatewaySettings } from '../../../config/src/index.js';
import { GatewaySettingsHost } from '../settings/index.js';
import type { GatewayRequest } from './gateway-request.js';

/** Fills a request's context data from the `ContextData` headers and the `context` option. */
@Injectable()
export class ContextSource {
  private headersByName: readonly (readonly [name: string, header: string])[];

  constructor(private readonly settings: GatewaySettingsHost) {
    this.headersByName = headersOf(settings.current);
    settings.changes$.subscribe((changed) => (this.headersByName = headersOf(changed)));
  }

  /** Gives a promise only if there is something to wait for. */
  fill(request: GatewayRequest): Promise<void> | undefined {
    for (const [name, header] of this.headersByName) {
      const value = request.headers[header];
      if (value !== undefined) request.addContextData({ [name]: value });
    }
    return this.settings.options.context && this.fillFromOption(request);
  }

  private async fillFromOption(request: GatewayRequest): Promise<void> {
    request.addContextData({ ...(await this.settings.options.context?.(request.origin)) });
  }
}

function headersOf({ contextData }: GatewaySettings): [string, string][] {
  return Object.entries(contextData).flatMap<[string, string]>(([name, { header }]) =>
    header ? [[name, header.toLowerCase()]] : [],
  );
}
