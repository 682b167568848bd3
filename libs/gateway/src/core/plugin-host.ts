import { Injectable } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import type { GraphQLFormattedError, GraphQLSchema } from 'graphql';
import type { Plan, PreparedOperation } from '../../../planner/src/index.js';
import { findPlugins } from './find-plugins.js';
import type { GatewayPlugin, SubgraphCall } from './gateway-plugin.js';
import { OperationLog } from './operation-log.js';
import type { CallerHistory } from './request/caller-history.js';
import type { GatewayRequest } from './request/gateway-request.js';
import { resultsIn, type GatewayResult } from './request/outcome.js';
import { GatewaySettingsHost } from './settings/gateway-settings.host.js';

type HookName = Exclude<keyof GatewayPlugin, 'enabled' | 'decidesAccess'>;
type Hook<Name extends HookName> = Required<GatewayPlugin>[Name];
type Send = () => Promise<unknown>;

/** One plugin's `onRequest` or `onOperation`. */
interface Step<Argument> {
  readonly plugin: GatewayPlugin;
  readonly run: (request: GatewayRequest, argument: Argument) => void | Promise<void>;
}

/** Joins the plugins' hooks. A hook that no plugin has is undefined, and so costs nothing. */
@Injectable()
export class PluginHost {
  onRequest?: (request: GatewayRequest) => Promise<void>;
  onOperation?: (request: GatewayRequest, operation: PreparedOperation) => Promise<void>;
  onPlan?: (request: GatewayRequest, plan: Plan) => Promise<void> | undefined;
  aroundSubgraphCall?: (call: SubgraphCall, send: Send) => Promise<unknown>;
  onComplete?: (request: GatewayRequest) => void;
  /** Whether `present` has anything to do. */
  presents = false;

  /** Of all plugins, enabled or not: a `CallerHistory` knows a step by its identity. */
  private requestSteps: readonly Step<void>[] = [];
  private operationSteps: readonly Step<PreparedOperation>[] = [];
  private plugins: readonly GatewayPlugin[] = [];
  private errorHooks: readonly Hook<'onError'>[] = [];
  private responseHooks: readonly Hook<'onResponse'>[] = [];

  constructor(
    private readonly modules: ModulesContainer,
    private readonly settings: GatewaySettingsHost,
    private readonly log: OperationLog,
  ) {}

  start(): void {
    const found = findPlugins(this.modules);
    this.requestSteps = stepsOf(found, (plugin) => plugin.onRequest?.bind(plugin));
    this.operationSteps = stepsOf(found, (plugin) => plugin.onOperation?.bind(plugin));
    this.use(found);
    this.settings.changes$.subscribe(() => this.use(found));
  }

  repeatOnRequest(request: GatewayRequest, history: CallerHistory): Promise<void> {
    return this.repeat(this.requestSteps, request, undefined, history);
  }

  repeatOnOperation(
    request: GatewayRequest,
    operation: PreparedOperation,
    history: CallerHistory,
  ): Promise<void> {
    return this.repeat(this.operationSteps, request, operation, history);
  }

  async repeatOnPlan(request: GatewayRequest, plan: Plan): Promise<void> {
    for (const plugin of this.plugins)
      if (plugin.decidesAccess) await plugin.onPlan?.(request, plan);
  }

  async present(request: GatewayRequest, result: GatewayResult): Promise<void> {
    for (const part of resultsIn(result)) {
      if (part.errors) part.errors = part.errors.map((error) => this.format(request, error));
    }
    for (const hook of this.responseHooks) {
      const pending = hook(request, result);
      if (pending) await pending;
    }
  }

  /** Never rejects: one plugin's failure must stop neither a reload nor the other plugins. */
  async announceSchema(schema: GraphQLSchema): Promise<void> {
    for (const hook of this.hooks('onSchemaChange')) {
      try {
        await hook(schema);
      } catch (error) {
        this.log.failure("A plugin's onSchemaChange", error);
      }
    }
  }

  private use(found: readonly GatewayPlugin[]): void {
    this.plugins = found.filter((plugin) => plugin.enabled !== false);
    this.onRequest = this.recorded(this.requestSteps);
    this.onOperation = this.recorded(this.operationSteps);
    this.onPlan = inTurn(this.hooks('onPlan'));
    this.aroundSubgraphCall = nested(this.hooks('onSubgraphCall'));
    this.onComplete = this.eachRegardless(this.hooks('onComplete'));
    this.errorHooks = this.hooks('onError');
    this.responseHooks = this.hooks('onResponse');
    this.presents = this.errorHooks.length + this.responseHooks.length > 0;
  }

  private recorded<Argument>(
    steps: readonly Step<Argument>[],
  ): ((request: GatewayRequest, argument: Argument) => Promise<void>) | undefined {
    const enabled = steps.filter(({ plugin }) => this.plugins.includes(plugin));
    if (enabled.length === 0) return undefined;
    return async (request, argument) => {
      for (const step of enabled) {
        const pending = step.run(request, argument);
        if (pending) await pending;
        request.callerHistory?.record(step, request);
      }
    };
  }

  private async repeat<Argument>(
    steps: readonly Step<Argument>[],
    request: GatewayRequest,
    argument: Argument,
    history: CallerHistory,
  ): Promise<void> {
    for (const step of steps) {
      if (!step.plugin.decidesAccess) history.replay(step, request);
      else if (this.plugins.includes(step.plugin)) await step.run(request, argument);
    }
  }

  private hooks<Name extends HookName>(name: Name): Hook<Name>[] {
    return this.plugins.flatMap((plugin) => (plugin[name]?.bind(plugin) ?? []) as Hook<Name>);
  }

  private format(request: GatewayRequest, original: GraphQLFormattedError): GraphQLFormattedError {
    return this.errorHooks.reduce((error, hook) => hook(request, error) ?? error, original);
  }

  private eachRegardless(hooks: readonly Hook<'onComplete'>[]): Hook<'onComplete'> | undefined {
    if (hooks.length === 0) return undefined;
    return (request) => {
      for (const hook of hooks) {
        const report = (error: unknown): void =>
          this.log.failure("A plugin's onComplete", error, request);
        try {
          // TypeScript lets an async method stand for a void one, and its rejection would be fatal.
          (hook(request) as unknown as Promise<void> | undefined)?.catch?.(report);
        } catch (error) {
          report(error);
        }
      }
    };
  }
}

function stepsOf<Argument>(
  plugins: readonly GatewayPlugin[],
  hookOf: (plugin: GatewayPlugin) => Step<Argument>['run'] | undefined,
): Step<Argument>[] {
  return plugins.flatMap((plugin) => {
    const run = hookOf(plugin);
    return run ? [{ plugin, run }] : [];
  });
}

/** It gives a promise only if one of the hooks does. */
function inTurn<Arguments extends unknown[]>(
  hooks: readonly ((...args: Arguments) => void | Promise<void>)[],
): ((...args: Arguments) => Promise<void> | undefined) | undefined {
  if (hooks.length === 0) return undefined;
  const runFrom = (first: number, args: Arguments): Promise<void> | undefined => {
    for (let index = first; index < hooks.length; index++) {
      const pending = hooks[index](...args);
      if (pending) return Promise.resolve(pending).then(() => runFrom(index + 1, args));
    }
    return undefined;
  };
  return (...args) => runFrom(0, args);
}

function nested(hooks: readonly Hook<'onSubgraphCall'>[]): Hook<'onSubgraphCall'> | undefined {
  if (hooks.length === 0) return undefined;
  return hooks.reduceRight((inner, outer) => (call, send) => outer(call, () => inner(call, send)));
}
