import { Graph } from './graph.js';
import { intersect, type Gateway, type Subgraph } from './subgraph.js';
import { isSureFault, judge, nextHolders, type Holders, type Verdict } from './verdict.js';
import { canRunTogether, isWellFormed } from './well-formed.js';

export type Step =
  | { kind: 'publish' | 'start rollout'; version: Subgraph }
  | { kind: 'finish rollout' | 'abort rollout' | 'remove'; service: string }
  | { kind: 'empty Redis' | 'new replica' };

/** The gateways start after the first step, which is a publication. */
export interface History {
  gateway: Gateway;
  steps: Step[];
}

/** A service's versions, the oldest first: two in a rollout, and none for a removal. */
export type Versions = readonly Subgraph[];

export interface State {
  readonly served: ReadonlyMap<string, Versions>;
  /** What Redis offers that is not being served. */
  readonly setAside: ReadonlyMap<string, Versions>;
  readonly graph: Graph;
  readonly holders: Holders;
}

export function initialState(gateway: Gateway): State {
  const graph = new Graph([], gateway);
  return { served: new Map(), setAside: new Map(), graph, holders: new Map() };
}

export const serviceOf = (step: Step) =>
  'version' in step ? step.version.name : 'service' in step ? step.service : undefined;

/** The state after each step. Undefined if the model cannot tell what one of them does. */
export function statesOf({ gateway, steps }: History): State[] | undefined {
  const states = [initialState(gateway)];
  for (const step of steps) {
    const next = nextState(states.at(-1)!, step);
    if (!next || next.served.size === 0) return undefined;
    states.push(next);
  }
  return states.slice(1);
}

export function nextState(state: State, step: Step): State | undefined {
  // Replicas write back all that an emptied Redis held.
  if (step.kind === 'new replica' || step.kind === 'empty Redis') return state;
  const service = serviceOf(step)!;
  const versions = offeredBy(step, state.served.get(service) ?? []);
  if (!versions) return undefined;

  // The step's own change comes first. Then what was set aside is tried again.
  const others = [...state.setAside].filter(([name]) => name !== service);
  let next: State = { ...state, setAside: new Map() };
  for (const [name, offered] of [[service, versions] as const, ...others]) {
    const served = new Map(next.served).set(name, offered);
    if (offered.length === 0) served.delete(name);
    const graph = new Graph(subgraphsOf(served), state.graph.gateway);
    const verdict = verdictOn(offered, next, graph);
    if (verdict === 'unknown') return undefined;
    if (verdict === 'valid') {
      // With two changes at once, precedence would have a say.
      if (name !== service && offered.length > 0) return undefined;
      next = { ...next, served, graph, holders: nextHolders(next.holders, graph) };
    } else if (step.kind.endsWith('rollout') && name === service) return undefined;
    else next = { ...next, setAside: new Map(next.setAside).set(name, offered) };
  }
  return next;
}

function offeredBy(step: Step, current: Versions): Versions | undefined {
  const [older, newer] = current;
  switch (step.kind) {
    case 'publish':
      return newer ? undefined : [step.version];
    case 'start rollout': {
      const canStart = older && !newer && !step.version.fault;
      return canStart && canRunTogether(older, step.version) ? [older, step.version] : undefined;
    }
    case 'finish rollout':
      return newer && [newer];
    case 'abort rollout':
      return newer && [older];
    default:
      return older && !newer ? [] : undefined;
  }
}

function verdictOn(offered: Versions, { served, graph, holders }: State, after: Graph): Verdict {
  if (!offered.every(isWellFormed)) return 'unknown';
  const [older, newer] = offered;
  if (older?.fault) return isSureFault(older, subgraphsOf(served), graph) ? 'broken' : 'unknown';
  if (newer) {
    const alone = new Graph(subgraphsOf(new Map(served).set(newer.name, [newer])), graph.gateway);
    if (judge(graph, alone, holders) !== 'valid') return 'unknown';
  }
  return judge(graph, after, holders);
}

function subgraphsOf(served: State['served']): Subgraph[] {
  return [...served.values()].map(([older, newer]) => (newer ? intersect(older, newer) : older));
}
