import type { Socket } from 'node:net';

interface StreamHandle {
  readonly bytesWritten: number;
  readonly writeQueueSize: number;
  /** The TCP handle under a TLS one. */
  readonly _parent?: StreamHandle;
}

/** The bytes that the system has taken from a socket. Its public figures stand still during one long write. */
export function bytesSent(socket: Socket): number {
  const outer = (socket as Socket & { _handle?: StreamHandle | null })._handle;
  const handle = outer?._parent ?? outer;
  const sent = handle ? handle.bytesWritten - handle.writeQueueSize : NaN;
  return Number.isNaN(sent) ? socket.bytesWritten - socket.writableLength : sent;
}
