import { expect, it } from '@jest/globals';
import { executeSync, parse } from 'graphql';
import { execute, singleCallsOf, type SubgraphRequest } from '../../libs/executor/src/index.js';
import { CallDocument } from '../../libs/gateway/src/subgraphs/cache/contents/call-document.js';
import { OwnSchema } from '../../libs/gateway/src/subgraphs/cache/contents/own-schema.js';
import { ANY_TYPE } from '../../libs/gateway/src/subgraphs/cache/contents/selection.js';
import { Planner } from '../../libs/planner/src/index.js';
import { DIALECTS, randomGraph } from '../property/graph/random-graph.js';
import { randomOperation } from '../property/random-operation.js';
import { composeOrThrow } from '../support/engine.js';
import { Random } from '../support/random.js';

const GRAPHS = 3;
const OPERATIONS = 15;

/** Every `__typename` in a result, but for those inside the JSON scalar `settings`. */
function typenamesIn(value: any): string[] {
  if (typeof value !== 'object' || value === null) return [];
  const fields = Object.keys(value).filter((alias) => !alias.startsWith('settings'));
  return [value.__typename ?? [], fields.flatMap((alias) => typenamesIn(value[alias]))].flat();
}

it.each(DIALECTS)('knows the types and the key of each result, in %s', async (dialect) => {
  const problems = new Set<string>();
  let checked = 0;
  for (let seed = 0; seed < GRAPHS; seed++) {
    const { definitions, services, world } = randomGraph(seed, [dialect]);
    const supergraph = composeOrThrow(definitions);

    const send = async (request: SubgraphRequest) => {
      const { subgraph, query, variables: variableValues } = request;
      const response = JSON.parse(
        JSON.stringify(
          executeSync({ ...services[subgraph], document: parse(query), variableValues }),
        ),
      );
      const single = singleCallsOf(request);
      const schema = new OwnSchema(supergraph.types, subgraph);
      single?.resultsOf(response).forEach((result, index) => {
        const call = single.calls[index];
        // Such a document names no type, so it counts as holding any.
        if (!result || call.query.endsWith('$representations) { __typename } }')) return;
        checked += 1;
        const report = (problem: string) => problems.add(`${seed} ${problem}: ${call.query}`);
        const document = new CallDocument(schema, call);
        const objects = new Map(document.contentsOf(call, result.value).objects);
        // A delegation's path may go through a hidden type. Then every invalidation drops the result.
        if (objects.has(ANY_TYPE) && dialect === 'plain' && call.fields.length > 1) return;
        if (objects.has(ANY_TYPE)) report('has an unknown type');
        for (const name of call.fields[0]?.endsWith('settings') ? [] : typenamesIn(result.value)) {
          if (!objects.get(name)?.length) report(`misses ${name}`);
        }
        const isLookup =
          call.fields[0] === '_entities' ||
          schema.callsTo(call.fields).some((it) => it.lookup?.key.length);
        const keys = [...objects.values()].flat();
        const hasKey = keys
          .flatMap(Object.values)
          .some((part) =>
            JSON.stringify(call.variables).includes(JSON.stringify(part).slice(1, -1)),
          );
        if (isLookup && !hasKey && !Array.isArray(result.value))
          report(`has ${JSON.stringify(keys)} for ${JSON.stringify(call.variables)}`);
      });
      return response;
    };

    const planner = new Planner(supergraph);
    const random = new Random(`cached operations ${seed}`);
    for (let count = 0; count < OPERATIONS; count++) {
      const { query, variables: given, failures } = randomOperation(random);
      const operation = planner.prepare({ query });
      if (operation.type !== 'query') continue;
      world.reset(failures);
      const variables = operation.coerceVariables(given);
      const onMaskedError = (_subgraph: string, cause: any) => problems.add(cause.stack);
      await execute(operation.plan(variables, {}), {
        variables,
        transport: { send, takesRequestsApart: true },
        onMaskedError,
      });
    }
  }
  expect([...problems].slice(0, 3)).toEqual([]);
  expect(checked).toBeGreaterThan(GRAPHS * OPERATIONS);
});
