import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** A loopback relay to a loopback port, whose open connections can be made to go silent. */
export async function startRelay(targetPort: number) {
  const sockets = new Map<Socket, Socket>();
  const server = createServer((near) => {
    const far = connect(targetPort, '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.set(from, far);
      from.on('error', () => to.destroy()).on('close', () => sockets.delete(from));
      from.pipe(to);
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    port: (server.address() as AddressInfo).port,
    /**
     * Stops passing bytes on the sockets that are open, without closing them. `isChosen` picks
     * connections by the port that the target sees them come from.
     */
    silence(isChosen: (port?: number) => boolean = () => true) {
      for (const [socket, far] of sockets) if (isChosen(far.localPort)) socket.unpipe().resume();
    },
    async close() {
      for (const socket of sockets.keys()) socket.destroy();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}
