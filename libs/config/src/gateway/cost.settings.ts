import { isIP } from 'node:net';
import {
  Setting,
  duration,
  exactName,
  headerName,
  integer,
  list,
  oneOf,
  section,
  text,
  type LeafShape,
} from '../reader/index.js';

const YEAR_MS = 365 * 24 * 3600 * 1000;

function addressRange(): LeafShape {
  return {
    ...text(),
    expected: 'an IP address, or a range such as 10.0.0.0/8',
    accepts(value) {
      const [, address = '', bits = 0] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(String(value)) ?? [];
      const family = isIP(address);
      return family !== 0 && Number(bits) <= (family === 4 ? 32 : 128);
    },
  };
}

export class BudgetSettings {
  /** The estimated cost that one client may spend within any `Period`, over all replicas. */
  @Setting(integer(), { required: true }) points!: number;

  /** How long spent points count against the client. */
  @Setting(duration(1, YEAR_MS)) period = 60_000;

  /** The verified claim that names the client, such as `sub`. */
  @Setting(exactName()) claim?: string;

  /** The header that names a client without that claim. One with neither goes by its address. */
  @Setting(headerName()) header?: string;

  /** The proxies whose `X-Forwarded-For` is believed. With none, Express or Fastify decides. */
  @Setting(list(addressRange())) trustedProxies: string[] = [];

  /** IPv6 addresses that share this many leading bits are one client. */
  @Setting(integer(1, 128)) ipv6Prefix = 64;

  /** How long Redis may take before the gateway counts by itself. */
  @Setting(duration()) timeout = 500;
}

export class CostSettings {
  /** The greatest estimated cost of one operation. */
  @Setting(integer(0)) max?: number;

  /** The length assumed for a list that no `@listSize` sizes. */
  @Setting(integer(0)) defaultListSize = 10;

  /** What each client may spend over time. */
  @Setting(section(BudgetSettings)) budget?: BudgetSettings;

  /** `measure` estimates and reports every operation, and refuses none. */
  @Setting(oneOf('enforce', 'measure')) mode: 'enforce' | 'measure' = 'enforce';
}
