import { hashOf } from '../../../../common/src/index.js';
import type { BudgetSettings } from '../../../../config/src/index.js';
import { claimOf } from '../../access/index.js';
import type { GatewayRequest } from '../../core/index.js';
import { ClientAddresses } from './client-address.js';

const LONGEST_NAME = 64;

/** Says whose budget an operation is charged to, under one version of the settings. */
export class ClientNames {
  private readonly addresses: ClientAddresses;
  private readonly header: string | undefined;

  constructor(readonly settings: BudgetSettings) {
    this.addresses = new ClientAddresses(settings);
    this.header = settings.header?.toLowerCase();
  }

  /** It begins with its source, so that no header can spend a claim's or an address's budget. */
  of({ claims, origin }: GatewayRequest): string {
    const { claim } = this.settings;
    return (
      nameOf('claim', claim && claimOf(claims, claim)) ??
      nameOf('header', this.header && origin.headers[this.header]) ??
      `address ${this.addresses.of(origin)}`
    );
  }
}

function nameOf(source: string, value: unknown): string | undefined {
  if (value === undefined || value === '') return undefined;
  const text = typeof value === 'object' ? JSON.stringify(value) : `${value as string}`;
  return text.length > LONGEST_NAME ? `${source}#${hashOf(text)}` : `${source} ${text}`;
}
