import { Directive } from '@nestjs/graphql';

/**
 * Adds a code-first `@ResolveField` to the remote type of the same name. The fields named here are
 * fetched first, and arrive in `@Parent()`. In SDL, write `@computed(dependantOn: [...])`.
 */
export function Computed(...dependantOn: string[]): MethodDecorator {
  return Directive(`@computed(dependantOn: ${JSON.stringify(dependantOn)})`);
}
