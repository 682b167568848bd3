import type { GatewayModuleOptions, SubgraphEndpoints } from '../../../gateway/src/index.js';
import type { PostQuery } from '../../../graph/src/index.js';

/**
 * Gives `work` a way to poll services as the gateway with these options does. That takes the
 * gateway and Nest, which are slow to load, so they are loaded only for the first poll.
 */
export async function withPolling<Result>(
  options: GatewayModuleOptions,
  work: (post: PostQuery) => Promise<Result>,
): Promise<Result> {
  let opening: Promise<SubgraphEndpoints> | undefined;
  try {
    return await work(async (...request) => (await (opening ??= open(options))).post(...request));
  } finally {
    // A failure to open has been reported as that of each poll.
    await (await opening?.catch(() => undefined))?.close();
  }
}

async function open(options: GatewayModuleOptions): Promise<SubgraphEndpoints> {
  const gateway = await import('../../../gateway/src/index.js');
  return new gateway.SubgraphEndpoints(new gateway.GatewaySettingsHost(options));
}
