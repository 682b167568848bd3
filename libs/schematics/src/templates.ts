export interface RootModule {
  readonly className: string;
  readonly specifier: string;
}

/** A schema needs a query. This one is named after the service, so that no other has it. */
export function statusResolver(schemaName: string): string {
  const words = schemaName.replace(/[\W_]+(.?)/g, (_gap, next: string) => next.toUpperCase());
  return `import { Query, Resolver } from '@nestjs/graphql';

@Resolver()
export class StatusResolver {
  @Query(() => String)
  ${words.replace(/^\d/, '_$&')}Status(): string {
    return 'ok';
  }
}
`;
}

export function serviceTest({ className, specifier }: RootModule, federation: string): string {
  return `import { createTestGraph } from 'nest-federation/testing';
import { ${className} } from '${specifier}';

it('composes, and is served by a gateway', async () => {
  const graph = await createTestGraph({
    federationName: ${quote(federation)},
    services: [${className}],
  });
  try {
    const result = await graph.query('{ __typename }');
    expect(result).toEqual({ data: { __typename: 'Query' } });
  } finally {
    await graph.close();
  }
}, 60_000);
`;
}

export function quote(text: string): string {
  return `'${text.replace(/['\\]/g, '\\$&')}'`;
}
