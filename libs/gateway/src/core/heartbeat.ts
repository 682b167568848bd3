import type { WebSocket } from 'ws';

/** Pings an open socket, and drops it if the pong has not come when the next ping is due. */
export function startHeartbeat(socket: WebSocket, interval: number): void {
  let gotPong = true;
  const timer = setInterval(() => {
    if (!gotPong) return socket.terminate();
    gotPong = false;
    socket.ping();
  }, interval);
  socket.on('pong', () => (gotPong = true));
  socket.once('close', () => clearInterval(timer));
}
