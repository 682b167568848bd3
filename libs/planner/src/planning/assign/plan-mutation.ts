import { isNonNull } from '../../../../supergraph/src/index.js';
import type { FetchGroup } from '../fetch-graph/fetch-group.js';
import type { ResponseField, ResponseObject } from '../fetch-graph/planned-response.js';
import { typeReferenceOf, type Selection } from '../select/selection.js';
import type { PathNode } from './path-node.js';
import type { ObjectPlanner } from './plan-object.js';

/**
 * Plans the fields of a mutation one by one. Each starts when the one before it is complete, with all
 * its lookups: otherwise those would see the later change. So two neighbours share a request only if
 * they are in one subgraph and the first needs no lookup.
 */
export function planMutation(
  planner: ObjectPlanner,
  root: PathNode,
  selection: Selection,
): ResponseObject {
  const { groups } = planner.assignment;
  const fields: ResponseField[] = [];
  /** The latest root request and the lookups below it. */
  let latest: FetchGroup[] = [];
  /** The non-null fields since that request began. If one fails, the next request is not sent. */
  let nonNullFields: ResponseField[] = [];

  for (const one of selection.fieldsOf(root.type)) {
    const groupsBefore = groups.length;
    root.precedingFields = nonNullFields;
    const [field] = planner.object(root, selection, [one]).fields;
    fields.push(field);

    const added = groups.slice(groupsBefore);
    const beginsRequest = added.some(({ node }) => node === root);
    if (beginsRequest) [latest, nonNullFields] = [[], []];
    latest.push(...added);
    const isNonNullField = isNonNull(typeReferenceOf(one));
    if (isNonNullField) nonNullFields.push(field);
    // A denied non-null field ends the mutation, so what follows it must not be in the same request.
    const takesMore = latest.length === 1 && !(one.denial && isNonNullField);
    root.continueAfter(latest, takesMore ? latest[0] : undefined);
  }
  return { node: root, fields, usages: [] };
}
