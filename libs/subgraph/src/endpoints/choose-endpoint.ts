import { SettingsError } from '../../../config/src/index.js';
import type { GraphqlEndpoint } from './graphql-modules.js';

/** The endpoint to publish: the one that the app names, the only one, or the one at the address. */
export function chooseEndpoint(
  endpoints: readonly GraphqlEndpoint[],
  { graphqlPath, url }: { graphqlPath?: string; url?: string },
): GraphqlEndpoint {
  if (endpoints.length === 0) {
    throw new Error(
      'SubgraphModule found no GraphQL schema to publish. Import GraphQLModule.forRoot() beside it.',
    );
  }
  if (graphqlPath === undefined && endpoints.length === 1) return endpoints[0];
  const wanted = graphqlPath ?? (url && URL.canParse(url) ? new URL(url).pathname : undefined);
  const chosen = endpoints.find(
    ({ path }) => wanted !== undefined && plain(path) === plain(wanted),
  );
  if (chosen) return chosen;
  const paths = endpoints.map(({ path }) => path).join(' and ');
  const cause = wanted === undefined ? 'nothing says which to publish' : `none at ${wanted}`;
  throw new SettingsError([
    `The app has a GraphQLModule at ${paths}, and ${cause}. Give the federation a Url with one of these paths, or name one: SubgraphModule.forRoot({ graphqlPath }).`,
  ]);
}

function plain(path: string): string {
  return path.split('/').filter(Boolean).join('/');
}
