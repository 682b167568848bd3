import type { Step } from '../../planner/src/index.js';
import { codeOf } from './compile-step.js';
import { copyData, isData, mergeOutputs, type Data } from './data.js';
import { stringifyExactJson } from './exact-json.js';
import {
  INVALID_RESPONSE,
  oneLevelDown,
  withoutPath,
  type FieldError,
  type FieldErrors,
} from './field-errors.js';

/**
 * One set of values to send, and the objects that wait for its result. It is a class because V8 would
 * come to allocate a literal in the old generation, as `constructorOf` explains.
 */
export class Call {
  /** Further objects with equal values. */
  others: Waiter[] | undefined = undefined;

  constructor(
    readonly values: readonly unknown[],
    readonly step: Step,
    readonly object: Data,
  ) {}
}

type Waiter = Pick<Call, 'step' | 'object'>;

/** The calls of one fetch, with equal ones made once. */
export class CallSet {
  readonly calls: Call[] = [];
  private readonly callsByProbe = new Map<unknown, Call>();
  private callsByText: Map<string, Call> | undefined;

  /** `probe` is one scalar of the values, such as the id. Calls are compared whole only if that is equal. */
  add(step: Step, object: Data, values: readonly unknown[], probe: unknown): void {
    const near = this.callsByProbe.get(probe);
    const isEqual = near !== undefined && sameValue(near.values, values);
    const text = near && !isEqual ? textOf(values) : undefined;
    const equal = isEqual ? near : text === undefined ? undefined : this.callsByText?.get(text);
    if (equal) {
      (equal.others ??= Array.of<Waiter>()).push(new Call(equal.values, step, object));
      return;
    }
    const call = new Call(values, step, object);
    this.calls.push(call);
    if (text === undefined) this.callsByProbe.set(probe, call);
    else (this.callsByText ??= new Map()).set(text, call);
  }
}

/** In a list, JSON would write a value that is left out as null. */
function textOf(values: readonly unknown[]): string {
  return stringifyExactJson(values.map((value) => ({ value })));
}

export function sameValue(left: unknown, right: unknown): boolean {
  if (left === right) return true;
  if (typeof left !== 'object' || typeof right !== 'object' || left === null || right === null)
    return false;
  if (Array.isArray(left) !== Array.isArray(right)) return false;
  const keys = Object.keys(left);
  return (
    keys.length === Object.keys(right).length &&
    keys.every((key) => key in right && sameValue((left as Data)[key], (right as Data)[key]))
  );
}

/** Gives a call's result, and the errors within it, to every object that waits for it. */
export function deliver(
  call: Call,
  result: unknown,
  errors: readonly FieldError[] | undefined,
  fieldErrors: FieldErrors,
): void {
  if (!call.others) return write(call.step, call.object, result, errors, fieldErrors);
  let copiesByStep: Map<Step, unknown> | undefined;
  for (const { step } of call.others) {
    // Later steps write into the result. At another path they may use the same aliases for other
    // fields, so each step gets a copy of its own.
    if (step !== call.step && !copiesByStep?.has(step))
      (copiesByStep ??= new Map()).set(step, copyData(result));
  }
  write(call.step, call.object, result, errors, fieldErrors);
  for (const { step, object } of call.others) {
    write(step, object, step === call.step ? result : copiesByStep!.get(step), errors, fieldErrors);
  }
}

export function write(
  step: Step,
  object: Data,
  result: unknown,
  errors: readonly FieldError[] | undefined,
  fieldErrors: FieldErrors,
): void {
  const { outputs } = step;
  if (step.kind === 'delegation' || step.kind === 'introspection') {
    object[outputs[0].alias] = result ?? null;
    for (const error of errors ?? []) fieldErrors.attach(object, outputs[0].alias, error);
    return;
  }
  const data = isData(result) ? result : null;
  const merge = data && codeOf(step)?.merge;
  if (merge) merge(object, data);
  else mergeOutputs(object, data, outputs);
  if (!data && result != null) errors = [INVALID_RESPONSE];
  if (errors) attachToOutputs(step, object, data !== null, errors, fieldErrors);
}

function attachToOutputs(
  { outputs }: Step,
  object: Data,
  hasData: boolean,
  errors: readonly FieldError[],
  fieldErrors: FieldErrors,
): void {
  const outputOf = ({ below }: FieldError): (typeof outputs)[number] | undefined =>
    outputs.find(({ alias }) => alias === below[0]);
  const failed = new Set(errors.map(outputOf));
  for (const error of errors) {
    const output = outputOf(error);
    if (output) fieldErrors.attach(object, output.alias, oneLevelDown(error));
    else if (hasData) fieldErrors.general.push(error);
    else for (const { alias } of outputs) fieldErrors.attach(object, alias, withoutPath(error));
  }
  if (hasData || failed.has(undefined) || [...failed].some((output) => output!.bubbles)) return;
  // The subgraph dropped the whole object, but the client keeps it: its other fields must say why.
  const ofSibling = { ...withoutPath(errors.at(-1)!), isOfSibling: true };
  for (const output of outputs) {
    if (!failed.has(output)) fieldErrors.attach(object, output.alias, ofSibling);
  }
}
