import { counted, formatTime } from '../core/format.js';

/** A tone is `good`, `warn`, `bad` or `quiet`. */
export const STATES = {
  live: { tone: 'good', label: 'Live' },
  'set-aside': { tone: 'bad', label: 'Set aside' },
  failing: { tone: 'bad', label: 'Failing' },
  missing: { tone: 'warn', label: 'Missing' },
  'no-address': { tone: 'warn', label: 'No address' },
  deactivated: { tone: 'quiet', label: 'Deactivated' },
  'rolled-back': { tone: 'quiet', label: 'Rolled back' },
  earlier: { tone: 'quiet', label: 'Earlier' },
};

const PHRASES = {
  'set-aside': 'set aside',
  failing: 'failing',
  missing: 'missing',
  'no-address': 'with no address',
};

export const isTroubled = ({ state }) => state !== 'live';

export const isError = ({ severity }) => severity === 'error';

/** The gateway's condition in a few words (`summary`) and in a line (`headline`). */
export function healthOf({ graphId, services, diagnostics, registry }) {
  const troubled = services.filter(isTroubled);
  const errors = diagnostics.filter(isError);
  const health = (tone, summary, headline) => ({ tone, summary, headline });
  if (!graphId) return health('bad', 'No schema', 'No schema is being served');
  if (troubled.length > 0) {
    const summary = [...Map.groupBy(troubled, ({ state }) => state)]
      .map(([state, { length }]) => `${length} ${PHRASES[state]}`)
      .join(', ');
    const live = `${services.length - troubled.length} of ${counted(services.length, 'service')}`;
    return health('bad', summary, `${live} live, ${summary}`);
  }
  if (registry === 'disconnected') {
    return health('warn', 'Redis is down', 'Redis cannot be reached: the last graph is served');
  }
  if (errors.length > 0) {
    const summary = counted(errors.length, 'problem');
    return health('bad', summary, `The gateway has ${summary}: the last good graph is served`);
  }
  const subject = services.length === 1 ? 'The service is' : `All ${services.length} services are`;
  return health('good', 'All live', `${subject} live`);
}

/** What a service's trouble means for clients. */
export function consequenceOf({ state, inGraph, versions, outage }) {
  if (outage) return `Every call since ${formatTime(outage.since)} has failed. ${outage.message}`;
  if (state === 'no-address') return 'It is in the graph, but every call to it fails.';
  if (!inGraph) return 'It is not in the graph: clients cannot use its fields.';
  const labels = versions.length > 0 ? ` (${versions.join(', ')})` : '';
  return `Clients still get its last good version${labels}.`;
}
