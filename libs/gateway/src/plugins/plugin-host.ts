import { Injectable } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import type { GraphQLFormattedError, GraphQLSchema } from 'graphql';
import type { Plan, PreparedOperation } from '../../../planner/src/index.js';
import type { GatewayRequest } from '../pipeline/gateway-request.js';
import { OperationLog } from '../pipeline/operation-log.js';
import type { GatewayResult } from '../pipeline/outcome.js';
import { GatewaySettingsHost } from '../settings/index.js';
import { findPlugins } from './find-plugins.js';
import type { GatewayPlugin, SubgraphCall } from './gateway-plugin.js';

type HookName = Exclude<keyof GatewayPlugin, 'enabled'>;
type Hook<Name extends HookName> = Required<GatewayPlugin>[Name];
type Send = () => Promise<unknown>;

/** Joins the plugins' hooks. A hook that no plugin has is undefined, and so costs nothing. */
@Injectable()
export class PluginHost {
  onRequest?: (request: GatewayRequest) => Promise<void>;
  onOperation?: (request: GatewayRequest, operation: PreparedOperation) => Promise<void>;
  onPlan?: (request: GatewayRequest, plan: Plan) => Promise<void>;
  aroundSubgraphCall?: (call: SubgraphCall, send: Send) => Promise<unknown>;
  onComplete?: (request: GatewayRequest) => void;
  /** Whether `present` has anything to do. */
  presents = false;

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
    this.use(found);
    this.settings.changes$.subscribe(() => this.use(found));
  }

  async present(
    request: GatewayRequest,
    result: GatewayResult & { incremental?: GatewayResult[] },
  ): Promise<void> {
    for (const holder of [result, ...(result.incremental ?? [])]) {
      if (holder.errors) holder.errors = holder.errors.map((error) => this.format(request, error));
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
    this.onRequest = inTurn(this.hooks('onRequest'));
    this.onOperation = inTurn(this.hooks('onOperation'));
    this.onPlan = inTurn(this.hooks('onPlan'));
    this.aroundSubgraphCall = nested(this.hooks('onSubgraphCall'));
    this.onComplete = this.eachRegardless(this.hooks('onComplete'));
    this.errorHooks = this.hooks('onError');
    this.responseHooks = this.hooks('onResponse');
    this.presents = this.errorHooks.length + this.responseHooks.length > 0;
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

function inTurn<Arguments extends unknown[]>(
  hooks: readonly ((...args: Arguments) => void | Promise<void>)[],
): ((...args: Arguments) => Promise<void>) | undefined {
  if (hooks.length === 0) return undefined;
  return async (...args) => {
    for (const hook of hooks) {
      const pending = hook(...args);
      if (pending) await pending;
    }
  };
}

function nested(hooks: readonly Hook<'onSubgraphCall'>[]): Hook<'onSubgraphCall'> | undefined {
  if (hooks.length === 0) return undefined;
  return hooks.reduceRight((inner, outer) => (call, send) => outer(call, () => inner(call, send)));
}
