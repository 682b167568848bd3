import type { WebSocket } from 'ws';

/** Pings an open socket, and drops it if a ping is unanswered when the next is due. */
export function startHeartbeat(socket: WebSocket, interval: number): void {
  let answered = true;
  const timer = setInterval(() => {
    if (!answered) return socket.terminate();
    answered = false;
    socket.ping();
  }, interval);
  socket.on('pong', () => (answered = true));
  socket.once('close', () => clearInterval(timer));
}
