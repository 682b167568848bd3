import type { BoundValue, CallStep, Step } from '../../planner/src/index.js';
import { isBuiltInScalar } from '../../supergraph/src/index.js';
import type { Data } from './data.js';
import { constructorOf, evaluate, quoted, SCALAR_TESTS } from './generated-code.js';

/** What a step does for each of its objects, as code with fixed keys. A part may be absent. */
export interface CompiledStep {
  /** Reads inputs that are all there and need no converting; gives undefined for any others. */
  readonly read?: (object: Data) => unknown[] | undefined;
  readonly merge?: (object: Data, result: Data) => void;
}

/** Generating code pays only for a step that has met this many objects. */
const OBJECTS_BEFORE_COMPILING = 200;

const PROGRESS = Symbol('objects met, or code');

/** Kept on the step itself, so that it goes when the plan does. */
interface Progress {
  [PROGRESS]?: number | CompiledStep;
}

export function countObjects(step: CallStep & Progress, count: number): void {
  const progress = step[PROGRESS] ?? 0;
  if (typeof progress !== 'number') return;
  const met = progress + count;
  step[PROGRESS] = met < OBJECTS_BEFORE_COMPILING ? met : compileStep(step);
}

export function codeOf(step: Step & Progress): CompiledStep | undefined {
  const progress = step[PROGRESS];
  return typeof progress === 'object' ? progress : undefined;
}

export function compileStep(step: Pick<CallStep, 'inputs' | 'outputs'>): CompiledStep {
  return { read: compileRead(step.inputs), merge: compileMerge(step.outputs) };
}

function compileRead(inputs: readonly BoundValue[]): CompiledStep['read'] {
  const constants: unknown[] = [];
  const reads: string[] = [];
  const makers: string[] = [];
  let isPlain = true;
  const expression = (input: BoundValue): string => {
    if (input.kind === 'constant' && input.as === undefined && input.value != null)
      return `constants[${constants.push(input.value) - 1}]`;
    if (input.kind === 'object' && input.as === undefined) {
      const values = [...input.fields.values()].map(expression);
      const name = `Input${makers.length}`;
      makers.push(constructorOf(name, [...input.fields.keys()]));
      return `new ${name}(${values.join(', ')})`;
    }
    const test = testOf(input.as);
    if (input.kind !== 'field' || input.select || !test) {
      isPlain = false;
      return '';
    }
    const name = `f${reads.length}`;
    reads.push(`v = o[${quoted(input.alias)}]; if (!(${test})) return; const ${name} = v;`);
    return name;
  };
  const values = inputs.map(expression).join(', ');
  const body = `${makers.join('\n')}\nconst list = (...items) => items;\nreturn (o) => { let v;\n${reads.join('\n')}\nreturn list(${values}); };`;
  return isPlain ? evaluate(body, { constants }) : undefined;
}

function testOf(type: string | undefined): string | undefined {
  if (type === undefined) return 'v !== undefined && typeof v !== "object"';
  return isBuiltInScalar(type) ? SCALAR_TESTS[type as keyof typeof SCALAR_TESTS] : undefined;
}

function compileMerge(outputs: Step['outputs']): CompiledStep['merge'] {
  if (outputs.some(({ shared }) => shared)) return undefined;
  const writes = outputs.map(
    ({ alias }) => `if ((v = result[${quoted(alias)}]) !== undefined) o[${quoted(alias)}] = v;`,
  );
  return evaluate(`return (o, result) => { let v;\n${writes.join('\n')}\n};`, {});
}
