import { GatewayPlugin, GatewaySettingsHost, type GatewayRequest } from '../core/index.js';

/** Has the `overrideLabels` option choose which named `@override` labels are on. */
@GatewayPlugin({ order: -100 })
export class OverrideLabelsPlugin implements GatewayPlugin {
  constructor(private readonly settings: GatewaySettingsHost) {}

  get enabled(): boolean {
    return this.settings.options.overrideLabels !== undefined;
  }

  async onOperation(request: GatewayRequest): Promise<void> {
    request.overrideLabels = new Set(await this.settings.options.overrideLabels?.(request));
  }
}
