import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { filter, firstValueFrom, of, timeout } from 'rxjs';
import { GatewaySchema, type SubgraphCall } from '../../../libs/gateway/src/public.js';
import { RedisRegistry, Registry } from '../../../libs/registry/src/index.js';
import { startGateway, type AppGateway } from '../../support/gateway.js';
import type { Caller } from '../model/graph.js';
import { serviceOf, type History, type State, type Step } from '../model/history.js';
import { same, type Subgraph } from '../model/subgraph.js';
import { configurationOf, definitionOf } from './print.js';
import { respond } from './service.js';

const REPLICAS = 2;
/** Only a failing step waits this long. */
const PATIENCE_MS = Number(process.env.HISTORY_PATIENCE_MS ?? 20_000);

/** A federation on a real Redis, with the gateway's replicas as Nest apps in this process. */
export class Federation {
  /** The oldest first. */
  readonly replicas: AppGateway[] = [];
  private readonly name = `History-${randomUUID()}`;
  private readonly registry: RedisRegistry;
  private readonly redis: Redis;
  private readonly versions: Subgraph[];
  private readonly leases = new Map<string, { release(): Promise<void> }[]>();
  private calls = 0;

  constructor(
    private readonly url: string,
    private readonly history: History,
  ) {
    this.registry = new RedisRegistry(url);
    this.redis = new Redis(url, { protocol: 2 });
    this.versions = history.steps.flatMap((step) => ('version' in step ? [step.version] : []));
  }

  /** Takes the step, and waits until every replica has made up its mind about it. */
  async take(step: Step, before: State, after: State): Promise<void> {
    await this.act(step, before, after);
    while (this.replicas.length < REPLICAS) await this.addReplica();
    await Promise.all(this.replicas.map((replica) => settle(replica, step, before, after)));
  }

  /** How the services' states differ from the model's. */
  disagreements(state: State): string[] {
    return this.replicas.flatMap((replica) => disagreementsOf(replica, state));
  }

  async close(): Promise<void> {
    await Promise.all(this.replicas.map((replica) => replica.close()));
    await this.registry.close();
    await this.redis.flushall();
    this.redis.disconnect();
  }

  private async act(step: Step, before: State, after: State): Promise<void> {
    switch (step.kind) {
      case 'publish':
        return void (await this.registry.publish(this.name, definitionOf(step.version)));
      case 'remove':
        await this.untilShared(before);
        return this.registry.remove(this.name, step.service);
      case 'start rollout':
        for (const version of after.served.get(step.version.name)!) await this.hold(version);
        return;
      case 'finish rollout':
      case 'abort rollout':
        // One more instance starts, as the others' leases may have gone with an emptied Redis.
        await this.hold(after.served.get(step.service)![0]);
        for (const lease of this.leases.get(step.service)!.splice(0)) await lease.release();
        return;
      case 'empty Redis':
        await this.untilShared(before);
        await this.reread();
        await this.redis.flushall();
        return this.reread();
      case 'new replica':
        await this.untilShared(after);
        await this.addReplica();
        return this.replicas.shift()!.close();
    }
  }

  /** Has each replica read Redis now, and not some seconds later. */
  private async reread(): Promise<void> {
    await Promise.all(
      this.replicas.map(({ app }) => firstValueFrom(app.get(Registry).watch(this.name))),
    );
  }

  private async hold(version: Subgraph): Promise<void> {
    const lease = this.registry.hold(this.name, definitionOf(version), { ttlMs: 3_600_000 });
    this.leases.set(version.name, [...(this.leases.get(version.name) ?? []), lease]);
    await lease.attempted;
  }

  private async addReplica(): Promise<void> {
    const { files, settings } = configurationOf(this.history.gateway);
    const send = ({ fetch: { subgraph, query, variables } }: SubgraphCall) => {
      // Calls go to the versions that the gateway says it serves, by turns.
      const labels = reportsOf(replica).find(({ name }) => name === subgraph)!.versions;
      const label = labels[this.calls++ % labels.length];
      return respond(
        this.versions.find((one) => one.label === label)!,
        query,
        variables,
      );
    };
    const replica: AppGateway = await startGateway({
      files,
      waitUntilReady: false,
      settings: {
        ...settings,
        FederationName: this.name,
        Redis: this.url,
        // With more room, every swap would first plan the crawls of earlier steps again.
        Limits: { PlanCacheBytes: 1 },
        Visibility: { Claim: 'profile', Default: 'public', Profiles: ['public', 'staff'] },
      },
      options: {
        transports: Object.fromEntries(this.versions.map(({ name }) => [name, { send }])),
        claims: ({ origin }: any) => JSON.parse(origin.req.headers['x-claims']) ?? undefined,
        policy: (_name: string, { claims }: any) => claims?.owner === true,
      },
    });
    this.replicas.push(replica);
  }

  /** Waits until the replicas have stored what they serve as the last good set. */
  private async untilShared({ served }: State): Promise<void> {
    const labels = [...served.values()].flat().map(({ label }) => label);
    for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(1)) {
      const values = await this.redis.hvals(`{${this.name}}:last-good`);
      const stored = values.flatMap((text) => JSON.parse(text).versions ?? []);
      if (same(stored.map(({ version }) => version).sort(), labels.sort())) return;
    }
    throw new Error(`The last good set in Redis never came to be ${labels.join(', ')}.`);
  }
}

export async function ask(
  { url }: AppGateway,
  { passes, isStaff }: Caller,
  query: string,
): Promise<any> {
  const claims = {
    profile: isStaff ? 'staff' : 'public',
    scope: passes.includes('scope') ? 'audit' : '',
    owner: passes.includes('policy'),
  };
  const headers = {
    'content-type': 'application/json',
    'x-claims': JSON.stringify(passes.includes('authenticated') ? claims : null),
  };
  // This takes a fraction of the time that `fetch` does.
  const sent = request(url, { method: 'POST', headers }).end(JSON.stringify({ query }));
  const [response] = await once(sent, 'response');
  return json(response);
}

export function schemaIdOf({ app }: AppGateway): string | undefined {
  let id: string | undefined;
  const current = app.get(GatewaySchema).events$.subscribe((event) => {
    if (event.type === 'schema') id = event.id;
  });
  current.unsubscribe();
  return id;
}

const reportsOf = ({ app }: AppGateway) => app.get(GatewaySchema).services;

async function settle(replica: AppGateway, step: Step, before: State, after: State) {
  const service = serviceOf(step);
  const offered = after.setAside.get(service!)?.map(({ label }) => label);
  const isSettled = () => {
    const reports = reportsOf(replica);
    if (step.kind === 'empty Redis') return disagreementsOf(replica, after).length === 0;
    const report = reports.find(({ name }) => name === service);
    // A wrong decision ends the wait too, where it can be told from the state before.
    const isDecided =
      (report?.state === 'set-aside' && !before.setAside.has(service!)) ||
      same(report?.versions ?? [], offered);
    return isDecided || disagreementsOf(replica, after).length === 0;
  };
  const { events$ } = replica.app.get(GatewaySchema);
  await firstValueFrom(
    events$.pipe(filter(isSettled), timeout({ first: PATIENCE_MS, with: () => of(undefined) })),
  );
}

function disagreementsOf(replica: AppGateway, { served, setAside }: State): string[] {
  const reports = reportsOf(replica);
  const names = new Set([...served.keys(), ...setAside.keys(), ...reports.map(({ name }) => name)]);
  const describe = (labels: readonly string[], isSetAside: boolean) =>
    `serves [${labels.toSorted().join(' ')}]${isSetAside ? ' and has a change set aside' : ''}`;
  return [...names].flatMap((name) => {
    const report = reports.find((one) => one.name === name);
    const actual = describe(report?.versions ?? [], report?.state === 'set-aside');
    const expected = describe(
      served.get(name)?.map(({ label }) => label) ?? [],
      setAside.has(name),
    );
    const errors = (report?.diagnostics ?? [])
      .filter(({ severity }) => severity === 'error')
      .map(({ code, message }) => ` ${code}: ${message}`);
    return actual === expected ? [] : [`${name} ${actual}; in the model it ${expected}.${errors}`];
  });
}
