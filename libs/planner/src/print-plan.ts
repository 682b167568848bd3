import { print } from 'graphql';
import type { BoundValue, Step, Plan } from './plan.js';

export interface StepDescription {
  readonly id: number;
  readonly subgraph: string;
  /** The objects that the step completes; empty at the root. */
  readonly path: string;
  readonly dependsOn: number[];
  readonly query: string;
}

export function describePlan({ steps }: Plan): StepDescription[] {
  return steps.map((step) => ({
    id: step.id,
    subgraph: step.subgraph,
    path: step.path.join('.') + (step.typeNames ? `<${step.typeNames.join(' | ')}>` : ''),
    dependsOn: directDependencies(step, steps),
    query: queryOf(step),
  }));
}

/** One step after another: who is asked, for which objects, after which steps, and for what. */
export function printPlan(plan: Plan): string {
  const printed = describePlan(plan).map(({ id, subgraph, path, dependsOn, query }) => {
    const head = [
      `${id}. ${subgraph}`,
      path && `at ${path}`,
      dependsOn.length > 0 && `after ${dependsOn.join(', ')}`,
      plan.steps[id].deferral > 0 && '(deferred)',
    ];
    return `${head.filter(Boolean).join(' ')}\n${query.replace(/^/gm, '   ')}`;
  });
  return printed.length > 0 ? printed.join('\n') : 'Nothing to fetch.';
}

/** Leaves out those that another dependency waits for anyway. */
function directDependencies({ dependsOn }: Step, steps: readonly Step[]): number[] {
  const implied = new Set(dependsOn.flatMap((id) => steps[id].dependsOn));
  for (const id of implied) steps[id].dependsOn.forEach((further) => implied.add(further));
  return dependsOn.filter((id) => !implied.has(id)).sort((left, right) => left - right);
}

function queryOf(step: Step): string {
  if (step.kind === 'introspection') return print(step.fetch.document.definitions[0]);
  const selections =
    step.kind === 'root'
      ? step.fetch.selections
      : step.fetch.text
          .map((piece) => (typeof piece === 'number' ? printValue(step.inputs[piece]) : piece))
          .join('');
  return [`${step.fetch.operationType} { ${selections} }`, ...step.fetch.fragments].join('\n');
}

/** `.alias` reads the object at hand, `^.alias` its parent, and `$name` a variable. */
function printValue(value: BoundValue): string {
  switch (value.kind) {
    case 'constant':
      return JSON.stringify(value.value ?? null);
    case 'number':
      return value.text;
    case 'field':
      return `.${value.alias}${value.select ? printValue(value.select) : ''}`;
    case 'byType':
      return `<${[...value.cases].map(([name, own]) => `${name}: ${printValue(own)}`).join(', ')}>`;
    case 'object':
      return `{${[...value.fields].map(([name, own]) => `${name}: ${printValue(own)}`).join(', ')}}`;
    case 'list':
      return `[${value.items.map(printValue).join(', ')}]`;
    case 'first':
      return value.items.map(printValue).join(' | ');
    case 'allReadable':
      return `readable(${value.items.map(printValue).join(', ')})`;
    case 'context':
      return `$contextData:${value.name}`;
    case 'ancestor':
      return value.options
        .map(({ levelsUp, value: own }) => '^'.repeat(levelsUp) + printValue(own))
        .join(' | ');
    case 'variable':
      return `$${value.name}`;
  }
}
