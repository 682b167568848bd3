import { valueFromASTUntyped } from 'graphql';
import type { GatewaySettings } from '../../../config/src/index.js';
import {
  type OperationSource,
  type Plan,
  Planner,
  type PreparedOperation,
  type Variables,
} from '../../../planner/src/index.js';
import type { Supergraph } from '../../../supergraph/src/index.js';
import { plannerOptionsOf } from '../model/planner-options.js';

class Everything extends Set<string> {
  override has(): boolean {
    return true;
  }
}

/**
 * The plan for a caller who may read every field. It is made by a planner of its own, to stay out
 * of a gateway's caches. Throws an `OperationError`.
 */
export function previewPlan(
  supergraph: Supergraph,
  settings: GatewaySettings,
  { variables, ...source }: OperationSource & { readonly variables?: Variables },
): Plan {
  const operation = new Planner(supergraph, plannerOptionsOf(settings)).prepare(source);
  const access = { authenticated: true, scopes: new Everything(), policies: new Everything() };
  return operation.plan({ ...defaultsOf(operation), ...variables }, { access });
}

/** Variables are not coerced, so that those which play no part in a plan may be left out. */
function defaultsOf({ definition }: PreparedOperation): Variables {
  return Object.fromEntries(
    (definition.variableDefinitions ?? []).flatMap(({ variable, defaultValue }) =>
      defaultValue ? [[variable.name.value, valueFromASTUntyped(defaultValue)]] : [],
    ),
  );
}
