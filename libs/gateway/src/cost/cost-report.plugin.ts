import {
  GatewayPlugin,
  GatewaySettingsHost,
  type GatewayRequest,
  type GatewayResult,
} from '../core/index.js';

interface CostReport {
  estimated?: number;
  max?: number;
  budget?: { limit: number; remaining: number; reset: number };
  /** The code that the operation would have been refused with. */
  refusal?: string;
}

/** Puts `extensions.cost` on an operation's first result: when measuring, and where headers cannot go. */
@GatewayPlugin({ order: -50 })
export class CostReportPlugin implements GatewayPlugin {
  private readonly unsent = new WeakMap<GatewayRequest, CostReport>();

  constructor(private readonly settings: GatewaySettingsHost) {}

  get enabled(): boolean {
    const { mode, budget } = this.settings.current.cost;
    return mode === 'measure' || budget !== undefined;
  }

  note(request: GatewayRequest, report: CostReport): void {
    this.unsent.set(request, { estimated: request.cost, ...this.unsent.get(request), ...report });
  }

  /** Throws `error`, or only notes it if the gateway is measuring. */
  refuse(request: GatewayRequest, error: Error & { code: string }): void {
    if (this.settings.current.cost.mode === 'enforce') throw error;
    this.note(request, { refusal: error.code });
  }

  wouldRefuse(request: GatewayRequest): boolean {
    return this.unsent.get(request)?.refusal !== undefined;
  }

  onResponse(request: GatewayRequest, result: GatewayResult): void {
    const cost = this.unsent.get(request);
    if (!cost) return;
    this.unsent.delete(request);
    result.extensions = { ...result.extensions, cost };
  }
}
