import { Setting, flag, path, secret, text } from '../reader/index.js';
import { readTextFile } from '../reader/read-text-file.js';

export class TlsSettings {
  /** A PEM file of the certificate authorities to trust, in place of Node's. */
  @Setting(path()) caFile?: string;

  /** A PEM file with the client certificate. */
  @Setting(path()) certFile?: string;

  /** A PEM file with the client certificate's private key. */
  @Setting(path()) keyFile?: string;

  /** The private key's passphrase. */
  @Setting(secret()) passphrase?: string;

  /** The name that the server's certificate must carry, if not the host's. */
  @Setting(text()) serverName?: string;

  /** Refuses a server whose certificate cannot be verified. */
  @Setting(flag()) rejectUnauthorized = true;
}

export interface TlsOptions {
  ca?: string;
  cert?: string;
  key?: string;
  passphrase?: string;
  servername?: string;
  rejectUnauthorized: boolean;
}

/** Reads the files, and gives the options that `node:tls` takes. */
export function tlsOptions(tls: TlsSettings): TlsOptions {
  return {
    ...(tls.caFile && { ca: readTextFile(tls.caFile) }),
    ...(tls.certFile && { cert: readTextFile(tls.certFile) }),
    ...(tls.keyFile && { key: readTextFile(tls.keyFile) }),
    ...(tls.passphrase && { passphrase: tls.passphrase }),
    ...(tls.serverName && { servername: tls.serverName }),
    rejectUnauthorized: tls.rejectUnauthorized,
  };
}
