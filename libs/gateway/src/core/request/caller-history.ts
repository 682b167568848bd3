import type { GatewaySettings } from '../../../../config/src/index.js';
import type { Access } from '../../../../planner/src/index.js';

/** The properties of a request that say who its caller is and what it may read. */
interface Caller {
  claims: Readonly<Record<string, unknown>> | undefined;
  tokenExpiresAt: number | undefined;
  profile: string | undefined;
  access: Access | undefined;
  overrideLabels: ReadonlySet<string> | undefined;
  subgraphHeaders: Record<string, string> | undefined;
  readonly contextData: Readonly<Record<string, unknown>> | undefined;
  replaceContextData(values: Caller['contextData']): void;
}

/** What a request holds about its caller, as one entry per value, scope and policy. */
type CallerEntries = Map<string, unknown>;

/** The value of an entry that a step removed. */
const REMOVED = Symbol('removed');

/**
 * Records what each step of a subscription's start changed about its caller. When the subscription
 * is checked again, the steps that follow the settings run again. The app's guards and plugins
 * expect to run once per operation, so their recorded changes are replayed in their place.
 */
export class CallerHistory {
  private readonly changesByStep = new Map<unknown, CallerEntries>();
  private last: CallerEntries = new Map();

  /** `settings` are those that the caller was last checked under. */
  constructor(public settings: GatewaySettings) {}

  /** Attributes to `step` what has changed since the last call. */
  record(step: unknown, request: Caller): void {
    const now = entriesOf(request);
    const changes = this.changesByStep.get(step) ?? new Map<string, unknown>();
    for (const key of this.last.keys()) if (!now.has(key)) changes.set(key, REMOVED);
    for (const [key, value] of now) {
      if (!this.last.has(key) || this.last.get(key) !== value) changes.set(key, value);
    }
    if (changes.size > 0) this.changesByStep.set(step, changes);
    this.last = now;
  }

  /** Makes the changes of `step` to `request`. */
  replay(step: unknown, request: Caller): void {
    const changes = this.changesByStep.get(step);
    if (!changes) return;
    const entries = entriesOf(request);
    for (const [key, value] of changes) {
      if (value === REMOVED) entries.delete(key);
      else entries.set(key, value);
    }
    assign(request, entries);
  }

  /** Moves the result of a new check from the copy that it ran on to the request itself. */
  commit(checked: Caller, request: Caller): void {
    this.last = entriesOf(checked);
    assign(request, this.last);
  }
}

export function forgetCaller(request: Caller): void {
  assign(request, new Map());
}

function entriesOf(request: Caller): CallerEntries {
  const { claims, profile, overrideLabels, tokenExpiresAt, contextData, subgraphHeaders } = request;
  const { scopes = [], policies = [], ...access } = request.access ?? {};
  const entries: CallerEntries = new Map();
  const add = (group: string, values: object = {}): void => {
    for (const [name, value] of Object.entries(values)) {
      if (value !== undefined) entries.set(`${group}:${name}`, value);
    }
  };
  add('request', { claims, profile, overrideLabels, tokenExpiresAt });
  add('access', access);
  add('context', contextData);
  add('header', subgraphHeaders);
  for (const scope of scopes) entries.set(`scope:${scope}`, true);
  for (const policy of policies) entries.set(`policy:${policy}`, true);
  return entries;
}

function assign(request: Caller, entries: CallerEntries): void {
  const valuesOf = <Values extends object>(group: string): Values | undefined => {
    const own = [...entries].filter(([key]) => key.startsWith(`${group}:`));
    const named = own.map(([key, value]) => [key.slice(group.length + 1), value] as const);
    return own.length > 0 ? (Object.fromEntries(named) as Values) : undefined;
  };
  const namesOf = (group: string): Set<string> => new Set(Object.keys(valuesOf(group) ?? {}));

  const { claims, profile, overrideLabels, tokenExpiresAt } =
    valuesOf<Partial<Caller>>('request') ?? {};
  Object.assign(request, { claims, profile, overrideLabels, tokenExpiresAt });
  const [access, scopes, policies] = [
    valuesOf<Access>('access'),
    namesOf('scope'),
    namesOf('policy'),
  ];
  request.access =
    access || scopes.size + policies.size > 0 ? { ...access, scopes, policies } : undefined;
  request.subgraphHeaders = valuesOf('header');
  request.replaceContextData(valuesOf('context'));
}
