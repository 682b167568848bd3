import { getOrCreate } from '../../../supergraph/src/index.js';
import type { BoundValue, Fetch, FetchStep, StepOutput } from '../plan.js';
import type { Context } from './context.js';
import type { DraftStep } from './draft.js';
import { FetchPrinter, type PrintingTables } from './fetch-printer.js';
import { fuseSteps } from './fuse-steps.js';
import { ownTypeNames } from './runtime-types.js';

/** Turns the drafted steps into those of the plan: fused, ordered, numbered and printed. */
export function finishSteps(context: Context): { steps: FetchStep[]; textLength: number } {
  const ordered = inOrder(fuseSteps(context, context.steps.filter(fetchesSomething)));
  const ids = new Map(ordered.map((step, id) => [step, id]));
  const dependents = ordered.map((): number[] => []);
  ordered.forEach((step, id) =>
    step.dependsOn.forEach((other) => dependents[ids.get(other)!].push(id)),
  );

  const variables = context.definition.variableDefinitions ?? [];
  const tables: PrintingTables = {
    variablesByName: new Map(variables.map((node) => [node.variable.name.value, node])),
    fragmentNamesByText: new Map(),
  };
  const fetchesByText = new Map<string, Fetch>();
  let textLength = 0;
  const fetchOf = (step: DraftStep): Fetch => {
    if (step.introspection) return step.introspection;
    const fetch = new FetchPrinter(context, tables, step).print();
    const text = fetch.kind === 'root' ? fetch.selections : fetch.text.join('$');
    textLength += text.length + fetch.fragments.reduce((sum, fragment) => sum + fragment.length, 0);
    if (fetch.kind === 'root') return fetch;
    return getOrCreate(
      fetchesByText,
      `${step.subgraph} ${fetch.operationType} ${fetch.join} ${text}`,
      () => fetch,
    );
  };

  const finish = (step: DraftStep, id: number): FetchStep => ({
    id,
    subgraph: step.subgraph,
    dependsOn: [...step.dependsOn].flatMap((other) => ids.get(other) ?? []),
    dependents: dependents[id],
    path: step.position.path,
    typeNames: step.onlyType && ownTypeNames(context, step.position, step.onlyType.name),
    deferral: step.deferral.id,
    fetch: fetchOf(step),
    inputs: inputsOf(step),
    keys: step.keys,
    outputs: outputsOf(step),
    isValue: step.into !== undefined,
    guards: step.guards,
    parts: step.parts?.map((part) => finish(part, id)) ?? [],
  });
  const steps = ordered.map(finish);
  return { steps, textLength };
}

/** A place may have been entered for fields that another then served. */
function fetchesSomething({ into, selection }: DraftStep): boolean {
  return into !== undefined || selection!.needsTypename || selection!.fieldsByType.size > 0;
}

/** Fusing can make a step wait for one that was drafted after it. */
function inOrder(steps: readonly DraftStep[]): DraftStep[] {
  const ordered = new Set<DraftStep>();
  const add = (step: DraftStep): void => {
    if (ordered.has(step)) return;
    step.dependsOn.forEach(add);
    ordered.add(step);
  };
  steps.forEach(add);
  return [...ordered];
}

function inputsOf({ slots, oneAtATime, segments }: DraftStep): BoundValue[] {
  const isKey = (index: number): boolean =>
    segments!.some((segment) => segment.slots.includes(index));
  return slots.map(({ value }, index) =>
    oneAtATime && isKey(index) ? { kind: 'list', items: [value] } : value,
  );
}

function outputsOf({ into, selection }: DraftStep): StepOutput[] {
  if (into !== undefined) return [{ key: into, shared: false, bubbles: false }];
  const outputs = new Map<string, StepOutput>();
  if (selection!.needsTypename)
    outputs.set('__typename', { key: '__typename', shared: false, bubbles: false });
  for (const fields of selection!.fieldsByType.values()) {
    for (const { key, child, bubbles } of fields.values()) {
      outputs.set(key, { key, shared: child !== undefined && child.arrivals.length > 1, bubbles });
    }
  }
  return [...outputs.values()];
}
