import type { RefusalCause } from '../model/types.js';

const REFUSALS: readonly (readonly [RegExp, RefusalCause, string])[] = [
  [/\bOOM\b/, 'out of memory', 'It is out of memory: raise maxmemory, or delete other data.'],
  [/\bREADONLY\b/, 'read-only', 'It is a read-only replica: to write, connect to the master.'],
  [/\bMISCONF\b/, 'cannot save', 'It refuses writes as it cannot save: check its disk.'],
  [/\bNOREPLICAS\b/, 'too few replicas', 'It refuses writes until more replicas are in step.'],
];

const REMEDIES: readonly (readonly [RegExp, string])[] = [
  ...REFUSALS.map(([pattern, , remedy]) => [pattern, remedy] as const),
  [/NOAUTH|WRONGPASS/, 'Check the user name and password.'],
  [/DB index|SELECT is not allowed|'select'/i, 'It refuses this database number: give another.'],
  [/NOPERM|can't (run|access)/, "Grant it in the user's ACL."],
  [
    /MASTERDOWN|CLUSTERDOWN|Cluster redirections/,
    'It has lost a master: wait for the failover, or repair it.',
  ],
  [/MOVED|CROSSSLOT/, 'This is a cluster: list its nodes under "Cluster".'],
  [/cluster support disabled|unknown command .cluster/i, 'This is no cluster: give its URL.'],
  [/WRONGTYPE/, 'Other data has this key: use another federation name.'],
  [/altnames/, 'Give the name on its certificate as ServerName in the TLS options.'],
  [/certificate required/i, 'It wants a client certificate: give one in the TLS options.'],
  [/certificate/i, 'Give its certificate authority in the TLS options.'],
  // ioredis keeps a Sentinel's own error to itself.
  [
    /All sentinels/,
    "Check that they run and know the master's name. With TLS, check CaFile and ServerName.",
  ],
  [/\bLOADING\b/, 'It is loading its data: wait.'],
  [/\bBUSY\b/, 'A script is holding it up: end that with SCRIPT KILL.'],
  [/max number of clients/, 'It has too many clients: raise maxclients.'],
];

/** Defined if the error is that of a server which can be read, but takes no writes. */
export function refusalCauseOf(error: unknown): RefusalCause | undefined {
  const reason = reasonOf(error);
  return REFUSALS.find(([pattern]) => pattern.test(reason))?.[1];
}

export function reasonOf(cause: unknown): string {
  const { message, code, lastNodeError } = Object(cause) as Record<string, unknown>;
  if (lastNodeError) return reasonOf(lastNodeError);
  const reason = [message, code].find((text) => typeof text === 'string' && text !== '');
  return typeof reason === 'string'
    ? reason.replace(/ script: .*/, '').replace(/[.\s]+$/, '')
    : 'the connection was lost';
}

export function remedyFor(reason: string): string {
  const remedy = REMEDIES.find(([pattern]) => pattern.test(reason))?.[1];
  return remedy ?? 'Check that it is running and can be reached from here.';
}
