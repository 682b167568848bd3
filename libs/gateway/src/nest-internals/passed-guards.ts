import { Injectable, type CanActivate } from '@nestjs/common';
import { ExternalContextCreator } from '@nestjs/core';

/** The part of Nest that runs a resolver's guards. */
interface GuardsConsumer {
  tryActivate(
    guards: CanActivate[],
    args: unknown[],
    instance: object,
    method: object,
    type?: string,
  ): Promise<boolean>;
}

interface Pass {
  readonly guard: CanActivate;
  readonly method: object;
}

/**
 * Keeps Nest from asking a global guard again about a resolver for which the gateway has asked it:
 * a throttler would count twice. If Nest changes this part, guards run twice, and never not at all.
 */
@Injectable()
export class PassedGuards {
  private readonly passesByContext = new WeakMap<object, Pass[]>();
  private isInstalled = false;

  constructor(private readonly creator: ExternalContextCreator) {}

  /** Good for one call of `method` with this GraphQL context. */
  add(context: object, guard: CanActivate, method: object): void {
    if (!this.isInstalled) this.install();
    const passes = this.passesByContext.get(context) ?? [];
    passes.push({ guard, method });
    this.passesByContext.set(context, passes);
  }

  private install(): void {
    this.isInstalled = true;
    const { guardsConsumer } = this.creator as unknown as { guardsConsumer?: GuardsConsumer };
    if (!guardsConsumer?.tryActivate) return;
    const tryActivate = guardsConsumer.tryActivate.bind(guardsConsumer);
    guardsConsumer.tryActivate = (guards, args, instance, method, type) => {
      const passes = this.passesByContext.get(args[2] as object);
      const left = passes ? guards.filter((guard) => !take(passes, { guard, method })) : guards;
      return tryActivate(left, args, instance, method, type);
    };
  }
}

function take(passes: Pass[], { guard, method }: Pass): boolean {
  const index = passes.findIndex((pass) => pass.guard === guard && pass.method === method);
  if (index >= 0) passes.splice(index, 1);
  return index >= 0;
}
