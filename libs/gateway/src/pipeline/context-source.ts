import { Injectable } from '@nestjs/common';
import type { GatewaySettings } from '../../../config/src/index.js';
import { GatewaySettingsHost, type GatewayRequest } from '../core/index.js';

/** Fills a request's context data from the `ContextData` headers and the `context` option. */
@Injectable()
export class ContextSource {
  /** The names whose `Required` is true. */
  required: ReadonlySet<string> = new Set();
  private headersByName: readonly (readonly [name: string, header: string])[] = [];

  constructor(private readonly settings: GatewaySettingsHost) {
    this.adopt(settings.current);
    settings.changes$.subscribe((changed) => this.adopt(changed));
  }

  addHeaders(request: GatewayRequest): void {
    for (const [name, header] of this.headersByName) {
      const value = request.headers[header];
      if (value !== undefined) request.addContextData({ [name]: value });
    }
  }

  /** Gives a promise only if there is something to wait for. */
  askApp(request: GatewayRequest): Promise<void> | undefined {
    return this.settings.options.context && this.fillFromOption(request);
  }

  private async fillFromOption(request: GatewayRequest): Promise<void> {
    request.addContextData({ ...(await this.settings.options.context?.(request.origin)) });
  }

  private adopt({ contextData }: GatewaySettings): void {
    const entries = Object.entries(contextData);
    this.required = new Set(entries.flatMap(([name, { required }]) => (required ? [name] : [])));
    this.headersByName = entries.flatMap<[string, string]>(([name, { header }]) =>
      header ? [[name, header.toLowerCase()]] : [],
    );
  }
}
