import { getOrCreate } from '../../../../supergraph/src/index.js';
import type {
  CallFetch,
  Step,
  FieldShape,
  LookupStep,
  RemoteFetch,
  FetchStep,
  StepOutput,
} from '../../plan.js';
import type { PlanningContext } from '../context.js';
import type { DelegationGroup, FetchGroup, LookupGroup } from '../fetch-graph/fetch-group.js';
import type { ResponseField } from '../fetch-graph/planned-response.js';
import { FetchPrinter, type PrintingTables } from './fetch-printer.js';

/** Turns groups, which are in order, into steps. `textLength` is that of all their GraphQL text. */
export function printSteps(
  context: PlanningContext,
  groups: readonly FetchGroup[],
  shapeOf: (field: ResponseField) => FieldShape,
): { steps: Step[]; textLength: number } {
  const printer = new StepPrinter(context, groups, shapeOf);
  const steps = groups.map((group, id) => printer.step(group, id));
  return { steps, textLength: printer.textLength };
}

class StepPrinter {
  textLength = 0;
  private readonly ids: ReadonlyMap<FetchGroup, number>;
  private readonly dependentsById: number[][];
  private readonly tables: PrintingTables;
  private readonly callsByText = new Map<string, CallFetch>();

  constructor(
    private readonly context: PlanningContext,
    groups: readonly FetchGroup[],
    private readonly shapeOf: (field: ResponseField) => FieldShape,
  ) {
    this.ids = new Map(groups.map((group, id) => [group, id]));
    this.dependentsById = groups.map(() => []);
    groups.forEach(({ dependsOn }, id) => {
      for (const other of dependsOn) this.dependentsById[this.ids.get(other)!].push(id);
    });
    const variables = context.definition.variableDefinitions ?? [];
    this.tables = {
      variablesByName: new Map(variables.map((node) => [node.variable.name.value, node])),
      fragmentNamesByText: new Map(),
    };
  }

  step(group: FetchGroup, id: number): Step {
    switch (group.kind) {
      case 'root': {
        const fetch = this.printerFor(group).root(group);
        this.count(fetch.selections, fetch);
        return { kind: 'root', fetch, ...this.base(group, id) };
      }
      case 'lookup':
        return this.lookup(group, id);
      case 'delegation': {
        const inputs = group.call.variables.map(({ value }) => value);
        return { kind: 'delegation', fetch: this.call(group), inputs, ...this.base(group, id) };
      }
      case 'introspection':
        return { kind: 'introspection', fetch: group.fetch, ...this.base(group, id) };
    }
  }

  private lookup(group: LookupGroup, id: number): LookupStep {
    return {
      kind: 'lookup',
      fetch: this.call(group),
      inputs: group.call.variables.map(({ value }) => value),
      keyAliases: group.keyAliases,
      parts: group.parts?.map((part) => this.lookup(part, id)) ?? [],
      nestedFields: group.nestedFields,
      ...this.base(group, id),
    };
  }

  private base(group: FetchGroup, id: number): FetchStep {
    const { subgraph, dependsOn, node, onlyType, deferral, precedingFields } = group;
    return {
      id,
      subgraph,
      dependsOn: [...dependsOn].flatMap((other) => this.ids.get(other) ?? []),
      dependents: this.dependentsById[id],
      path: node.path,
      typeNames: onlyType && node.typenamesOf(onlyType.name),
      deferral: deferral.id,
      outputs: outputsOf(group),
      precedingFields: precedingFields.map(this.shapeOf),
    };
  }

  /** Steps with the same text and path length share one fetch, by which the executor sends their equal keys once. */
  private call(group: LookupGroup | DelegationGroup): CallFetch {
    const fetch = this.printerFor(group).call(group);
    const text = fetch.text.join('$');
    this.count(text, fetch);
    const id = `${group.subgraph} ${fetch.operationType} ${fetch.join} ${fetch.fields.length} ${text}`;
    return getOrCreate(this.callsByText, id, () => fetch);
  }

  private printerFor(group: FetchGroup): FetchPrinter {
    return new FetchPrinter(this.context, this.tables, group);
  }

  private count(text: string, { fragments }: RemoteFetch): void {
    this.textLength += fragments.reduce((sum, fragment) => sum + fragment.length, text.length);
  }
}

function outputsOf(group: FetchGroup): StepOutput[] {
  if (group.kind === 'delegation' || group.kind === 'introspection')
    return [{ alias: group.alias, shared: false, bubbles: false }];
  const outputs = new Map<string, StepOutput>();
  if (group.selection.needsTypename)
    outputs.set('__typename', { alias: '__typename', shared: false, bubbles: false });
  for (const fields of group.selection.fieldsByType.values()) {
    for (const { alias, child, bubbles } of fields.values())
      outputs.set(alias, { alias, shared: child?.isFetchedInParts ?? false, bubbles });
  }
  return [...outputs.values()];
}
