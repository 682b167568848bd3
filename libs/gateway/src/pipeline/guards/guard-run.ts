import { ForbiddenException, HttpException, HttpStatus, type CanActivate } from '@nestjs/common';
import type { GatewayRequest } from '../../core/index.js';
import { askGuard, type Handler, type PassedGuards } from '../../nest-internals/index.js';
import { resolverArguments, type RequestedField } from './resolver-arguments.js';

/** What a guard is asked about. */
export interface Subject {
  readonly handler: Handler;
  readonly field?: RequestedField;
  /** Whether it is one of the gateway's own resolvers, whose guards Nest runs too. */
  readonly isResolver?: boolean;
  /** Whether the handler only carries that resolver's metadata, and is not what Nest will show. */
  readonly standsIn?: boolean;
}

/** One global guard's part in one operation. */
export class GuardRun {
  /** Set once it has let a field without metadata in, not having looked at which one it is. */
  private admitsPlain = false;

  constructor(
    private readonly guard: CanActivate,
    private readonly request: GatewayRequest,
    private readonly plain: Handler,
    private readonly passed: PassedGuards,
  ) {}

  /** Throws to refuse the whole operation. */
  async ask(subject: Subject): Promise<void> {
    if (subject.isResolver) return this.askOfResolver(subject);
    if (subject.handler !== this.plain) await this.activate(subject);
    else if (!this.admitsPlain) this.admitsPlain = !(await this.activate(subject)).readField;
  }

  private async askOfResolver(subject: Subject): Promise<void> {
    const { handler, field, standsIn } = subject;
    try {
      const { readField } = await this.activate(subject);
      // The resolver's own scalars may make other values of the arguments, so those are shown again.
      if (!readField && !standsIn)
        this.passed.add(this.request.context, this.guard, handler.method);
    } catch (error) {
      if (isThrottled(error)) throw error;
      // A caller who may use the gateway at all loses only this field, when Nest asks again.
      await this.ask({ handler: this.plain, field: field && { ...field, root: undefined } });
    }
  }

  private async activate({ handler, field }: Subject): Promise<{ readField: boolean }> {
    let readField = false;
    const args = resolverArguments(this.request, field, () => (readField = true));
    if (await askGuard(this.guard, handler, args)) return { readField };
    throw new ForbiddenException('Forbidden resource');
  }
}

function isThrottled(error: unknown): boolean {
  return (
    error instanceof HttpException && error.getStatus() === Number(HttpStatus.TOO_MANY_REQUESTS)
  );
}
