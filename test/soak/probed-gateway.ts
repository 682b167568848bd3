import { pathToFileURL } from 'node:url';
import { expect } from '@jest/globals';
import { eventually } from '../support/eventually.js';
import { serveGateway, type GatewaySetup } from '../support/gateway.js';

export interface Holdings {
  heapMiB: number;
  handles: number;
}

/** `serve` in a process of its own, which can be asked for its heap after collection and its handles. */
export async function serveProbed(
  settings: Record<string, unknown>,
  { subgraphs, heapMiB }: Pick<GatewaySetup, 'subgraphs'> & { heapMiB?: number } = {},
) {
  const heap = heapMiB ? ` --max-old-space-size=${heapMiB}` : '';
  const env = { NODE_OPTIONS: `--import=${pathToFileURL('test/soak/probe.mjs')}${heap}` };
  const gateway = await serveGateway({ settings, subgraphs, env });
  const reports = () => [...gateway.log().matchAll(/^PROBE (.*)\n/gm)];
  const measure = async (): Promise<Holdings> => {
    const before = reports().length;
    gateway.process.kill('SIGUSR2');
    await eventually(() => expect(reports().length).toBeGreaterThan(before));
    return JSON.parse(reports()[before][1]);
  };
  return { ...gateway, measure };
}

/** Types enough that a schema kept by mistake shows in the heap: about 0.5 MiB each. */
export const BALLAST = [
  `extend type Query { ballast: Ballast0 }`,
  ...Array.from({ length: 40 }, (_, index) => {
    const fields = Array.from({ length: 10 }, (_, field) => `field${field}(a: Int): String`);
    return `type Ballast${index} { next: Ballast${(index + 1) % 40}, ${fields.join(', ')} }`;
  }),
].join('\n');

/** Compiled code and connection pools come and go; a few kept schemas are more than this. */
export function expectLevel(earlier: Holdings, later: Holdings) {
  expect(later.heapMiB - earlier.heapMiB).toBeLessThan(4);
  expect(later.handles - earlier.handles).toBeLessThan(10);
}
