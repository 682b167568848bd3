import cluster from 'node:cluster';
import type { Server } from 'node:net';
import { hostname, networkInterfaces } from 'node:os';
import { sha256 } from '../../../common/src/index.js';

/**
 * Identifies the address that this process listens on. If a later process gets the same address,
 * this one must be dead, so the later one need not wait for this one's lease to run out.
 */
export function instanceId(server: Server): string | undefined {
  // Cluster workers share one address.
  if (cluster.isWorker) return undefined;
  // Containers may share a host name and a port, but then not their network interfaces.
  const address = JSON.stringify([server.address(), interfaceAddresses()]);
  return `${hostname()}:${sha256(address).slice(0, 12)}`;
}

function interfaceAddresses(): string[] {
  try {
    return Object.values(networkInterfaces()).flatMap((all = []) =>
      all.map(({ address }) => address),
    );
  } catch {
    // Some sandboxes deny the system call.
    return [];
  }
}
