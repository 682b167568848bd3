import type {
  Diagnostic,
  HealthReport,
  Overview,
  ServiceSummary,
  SubgraphHealth,
} from '../../index.js';
import { byName, counted, formatTime } from '../core/format.js';

export type Tone = 'good' | 'warn' | 'bad' | 'info' | 'quiet';

/** Of a service, the gravest first; then those that only a version has. */
export const STATES = {
  failing: { tone: 'bad', label: 'Failing' },
  degraded: { tone: 'bad', label: 'Degraded' },
  'no-address': { tone: 'warn', label: 'No address' },
  'set-aside': { tone: 'bad', label: 'Set aside' },
  slow: { tone: 'warn', label: 'Slow' },
  missing: { tone: 'warn', label: 'Missing' },
  live: { tone: 'good', label: 'Live' },
  // Not a green "Live": that a version is served says nothing of its calls.
  served: { tone: 'info', label: 'Served' },
  deactivated: { tone: 'quiet', label: 'Deactivated' },
  'rolled-back': { tone: 'quiet', label: 'Rolled back' },
  earlier: { tone: 'quiet', label: 'Earlier' },
} as const satisfies Record<string, { tone: Tone; label: string }>;

export type State = keyof typeof STATES;

/** A service, judged by its schema and by its calls together. */
export interface Service extends Omit<ServiceSummary, 'state' | 'outage'> {
  /** The gravest of `states`. */
  readonly state: State;
  /** Its schema and its calls can each be in trouble. */
  readonly states: readonly State[];
  readonly health?: SubgraphHealth;
}

/** What every view is drawn from. */
export interface Status extends Omit<Overview, 'services'> {
  /** The unwell first. */
  readonly services: readonly Service[];
}

/** The gateway's condition, in a few words (`summary`) and in a line (`headline`). */
interface Condition {
  readonly tone: Tone;
  readonly summary: string;
  readonly headline: string;
}

export const isTroubled = ({ state }: Service): boolean => state !== 'live';

export const isError = ({ severity }: Diagnostic): boolean => severity === 'error';

const gravestFirst = (a: State, b: State): number =>
  Object.keys(STATES).indexOf(a) - Object.keys(STATES).indexOf(b);

export function statusOf(overview: Overview, report: HealthReport): Status {
  const healths = new Map(report.subgraphs.map((health) => [health.subgraph, health]));
  const services = overview.services.map((summary): Service => {
    const health = healths.get(summary.name);
    const states = statesOf(summary, health);
    return { ...summary, state: states[0], states, health };
  });
  services.sort((a, b) => gravestFirst(a.state, b.state) || byName(a, b));
  return { ...overview, services };
}

function statesOf({ state }: ServiceSummary, health?: SubgraphHealth): State[] {
  if (state === 'no-address') return [state];
  const ofSchema: State[] = state === 'set-aside' || state === 'missing' ? [state] : [];
  const states = [...ofSchema, ...statesOfCalls(health)];
  return states.length > 0 ? states.sort(gravestFirst) : ['live'];
}

function statesOfCalls(health?: SubgraphHealth): State[] {
  if (health?.status === 'down') return ['failing'];
  if (health?.causes.some(({ kind }) => kind !== 'slow')) return ['degraded'];
  return health?.status === 'degraded' ? ['slow'] : [];
}

export function conditionOf({ graphId, services, diagnostics, registry }: Status): Condition {
  const troubled = services.filter(isTroubled);
  const errors = diagnostics.filter(isError);
  const condition = (tone: Tone, summary: string, headline: string): Condition => ({
    tone,
    summary,
    headline,
  });
  if (!graphId) return condition('bad', 'No schema', 'No schema is being served');
  if (troubled.length > 0) {
    const summary = [...Map.groupBy(troubled, ({ state }) => state)]
      .map(([state, { length }]) => `${length} ${phraseOf(state)}`)
      .join(', ');
    const live = `${services.length - troubled.length} of ${counted(services.length, 'service')}`;
    const tone = troubled.every(({ state }) => state === 'slow') ? 'warn' : 'bad';
    return condition(tone, summary, `${live} live, ${summary}`);
  }
  if (registry === 'disconnected') {
    return condition('warn', 'Redis is down', 'Redis cannot be reached: the last graph is served');
  }
  if (errors.length > 0) {
    const summary = counted(errors.length, 'problem');
    return condition('bad', summary, `The gateway has ${summary}: the last good graph is served`);
  }
  const subject = services.length === 1 ? 'The service is' : `All ${services.length} services are`;
  return condition('good', 'All live', `${subject} live`);
}

const phraseOf = (state: State): string =>
  state === 'no-address' ? 'with no address' : STATES[state].label.toLowerCase();

/** A service's trouble in sentences: its causes, and what it means for clients. */
export function troubleOf({ states, inGraph, versions, health }: Service): string[] {
  if (states.includes('no-address')) return ['It is in the graph, but every call to it fails.'];
  if (!inGraph) return ['It is not in the graph: clients cannot use its fields.'];
  const sentences = health?.causes.map(({ message }) => message) ?? [];
  if (health?.outage) {
    const { since, message } = health.outage;
    sentences.push(`Every call since ${formatTime(since)} has failed. ${message}`);
  }
  if (states.includes('set-aside') || states.includes('missing')) {
    const labels = versions.length > 0 ? ` (${versions.join(', ')})` : '';
    sentences.push(`Clients still get its last good version${labels}.`);
  }
  return sentences;
}
