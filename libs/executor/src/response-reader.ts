import { ExactNumber, JOIN_ALIAS, type Plan } from '../../planner/src/index.js';
import { groupBy } from '../../supergraph/src/index.js';
import { halves, type Batch, type CallPart, type RootPart } from './batch.js';
import { deliver, write, type Call } from './calls.js';
import type { ItemBudget } from './context.js';
import { copyData, isData, type Data } from './data.js';
import {
  INVALID_RESPONSE,
  oneLevelDown,
  readErrors,
  withoutPath,
  type FieldError,
  type FieldErrors,
  type PathKey,
} from './field-errors.js';

/** The parts of a request whose results another part's error wiped out. */
export interface WipedOut {
  root?: RootPart;
  /** They come before the part that failed, so they had probably succeeded. */
  readonly passed: CallPart[];
  readonly untried: CallPart[];
}

const NO_ERRORS: readonly FieldError[] = [];
const FEW_ERRORS = 3;

/**
 * Writes a subgraph's response into the data tree. An error in a non-null field can null the results of
 * other calls in the same request; those calls are left in `wipedOut`, to be made again.
 */
export class ResponseReader {
  wipedOut: WipedOut | undefined;
  /** Whether the response was not what GraphQL promises. */
  isInvalid = false;
  private handedOut: Set<readonly FieldError[]> | undefined;

  constructor(
    private readonly batch: Batch,
    private readonly aliases: readonly string[],
    private readonly fieldErrors: FieldErrors,
    /** Set if objects may not share a result. It bounds the copies that they get instead. */
    private readonly copyBudget?: ItemBudget,
  ) {}

  read(response: unknown, { redact }: Pick<Plan, 'redact'>): void {
    const { subgraph, root, parts } = this.batch;
    const { data, errors: rawErrors } = isData(response) ? response : ({} as Data);
    const errors =
      rawErrors === undefined ? NO_ERRORS : readErrors(rawErrors, (text) => redact(subgraph, text));
    if (errors.length === 0 && isData(data)) {
      if (root) this.readRoot(root, data, undefined);
      for (let index = 0; index < parts.length; index++)
        this.readPart(parts[index], data[this.aliases[index]], undefined);
      return;
    }
    const owners = new Map<PathKey, RootPart | CallPart>(
      parts.map((part, index) => [this.aliases[index], part]),
    );
    for (const { alias } of root?.step.outputs ?? []) owners.set(alias, root!);
    const errorsByOwner = groupBy(errors, ({ below }) => owners.get(below[0]));
    const unowned = errorsByOwner.get(undefined)?.map(withoutPath) ?? [];
    const hasData = isData(data);
    if (!hasData && unowned.length === errors.length)
      return this.fail(errors.length > 0 ? unowned : this.invalid());
    const general = new Set(unowned);
    const explain = (value: unknown): readonly FieldError[] | undefined => {
      if (value != null || unowned.length === 0) return undefined;
      general.clear();
      return this.rationed(unowned);
    };

    const blamed = hasData ? undefined : culprits(errorsByOwner, root);
    if (root && (!blamed || blamed.has(root)))
      this.readRoot(root, hasData ? data : null, errorsByOwner.get(root));
    else if (root) this.noteWipedOut().root = root;
    const firstBlamed = parts.findIndex((part) => blamed?.has(part));
    parts.forEach((part, index) => {
      if (blamed && !blamed.has(part)) {
        const hasPassed = index < firstBlamed && !errorsByOwner.has(part);
        return void this.noteWipedOut()[hasPassed ? 'passed' : 'untried'].push(part);
      }
      const value = hasData ? data[this.aliases[index]] : null;
      this.readPart(part, value, errorsByOwner.get(part)?.map(oneLevelDown) ?? explain(value));
    });
    this.fieldErrors.general.push(...general);
  }

  /** Fails every field that the request was to serve. */
  fail(errors: readonly FieldError[]): void {
    const { root, parts } = this.batch;
    if (root) this.readRoot(root, null, errors);
    for (const { calls } of parts) this.failCalls(calls, errors);
  }

  private deliver(call: Call, result: unknown, errors: readonly FieldError[] | undefined): void {
    const { fieldErrors, copyBudget } = this;
    if (!copyBudget) return deliver(call, result, errors, fieldErrors);
    for (const { step, object } of call.others ?? [])
      write(step, object, copyData(result, copyBudget), errors, fieldErrors);
    write(call.step, call.object, result, errors, fieldErrors);
  }

  private noteWipedOut(): WipedOut {
    return (this.wipedOut ??= { passed: [], untried: [] });
  }

  private invalid(): readonly FieldError[] {
    this.isInvalid = true;
    return [INVALID_RESPONSE];
  }

  private failCalls(calls: readonly Call[], errors: readonly FieldError[]): void {
    for (const call of calls) this.deliver(call, null, this.rationed(errors));
  }

  /** Many errors that concern many calls are told in full once, or their number would multiply. */
  private rationed(errors: readonly FieldError[] | undefined): readonly FieldError[] | undefined {
    if (!errors || errors.length <= FEW_ERRORS) return errors;
    if (this.handedOut?.has(errors)) return [errors[0]];
    (this.handedOut ??= new Set()).add(errors);
    return errors;
  }

  private readRoot(
    { step, objects }: RootPart,
    data: Data | null,
    errors: readonly FieldError[] | undefined,
  ): void {
    for (const object of objects)
      write(
        step,
        object,
        this.copyBudget ? copyData(data, this.copyBudget) : data,
        errors,
        this.fieldErrors,
      );
  }

  private readPart(
    part: CallPart,
    response: unknown,
    responseErrors: readonly FieldError[] | undefined,
  ): void {
    const { fetch, calls } = part;
    const value = fetch.fields.length > 1 ? unwrap(response, fetch.fields, 1) : response;
    const errors =
      fetch.fields.length > 1
        ? responseErrors?.map((error) => withoutFields(error, fetch.fields))
        : responseErrors;
    if (value === undefined) return this.failCalls(calls, errors ?? this.invalid());
    if (fetch.join === 'one') return this.deliver(calls[0], value, errors);
    if (value !== null && !Array.isArray(value)) return this.failCalls(calls, this.invalid());

    const errorsByIndex =
      errors &&
      groupBy(errors, ({ below }) => (typeof below[0] === 'number' ? below[0] : undefined));
    const errorsAt = (index: number): FieldError[] | undefined =>
      errorsByIndex?.get(index)?.map(oneLevelDown);
    const ofWholeList = errorsByIndex?.get(undefined)?.map(withoutPath);
    if (value === null) return this.readNullList(part, errors ?? NO_ERRORS);
    if (fetch.join === 'key') return this.joinByKey(calls, value, errorsAt, ofWholeList);

    const isTooShort = value.length < calls.length && fetch.join === 'position';
    if (isTooShort || value.length > calls.length) return this.failCalls(calls, this.invalid());
    for (let index = 0; index < calls.length; index++) {
      const item: unknown = value[index];
      this.deliver(
        calls[index],
        item,
        errors && (errorsAt(index) ?? (item == null ? this.rationed(ofWholeList) : undefined)),
      );
    }
    if (ofWholeList && value.every((item) => item !== null))
      this.fieldErrors.general.push(...ofWholeList);
  }

  /** In a list of non-null items, one that fails nulls the list; the others are asked for again. */
  private readNullList({ fetch, calls }: CallPart, errors: readonly FieldError[]): void {
    const errorsByCall = groupBy(errors, ({ below: [index] }) =>
      typeof index === 'number' ? calls.at(index) : undefined,
    );
    if ((errorsByCall.get(undefined)?.length ?? 0) === errors.length) {
      const mayBeNull = errors.length > 0 || fetch.join !== 'position';
      return this.failCalls(calls, mayBeNull ? errors.map(withoutPath) : this.invalid());
    }
    // Where results are joined by key, an index says nothing about which call it was.
    const canTell = fetch.join !== 'key' || calls.length === 1;
    const blamed = canTell ? culprits(errorsByCall) : new Set<Call>();
    for (const call of blamed) this.deliver(call, null, errorsByCall.get(call)!.map(oneLevelDown));
    for (const some of halves(calls.filter((call) => !blamed.has(call)))) {
      this.noteWipedOut().untried.push({ fetch, calls: some });
    }
  }

  /** Results may come in any order and number. A null one has lost its key, so it is placed by position. */
  private joinByKey(
    calls: readonly Call[],
    items: readonly unknown[],
    errorsAt: (index: number) => FieldError[] | undefined,
    ofWholeList: FieldError[] | undefined,
  ): void {
    const indexes = indexesByKey(calls, items);
    const isInOrder =
      items.length === calls.length && indexes.every((found, index) => (found ?? index) === index);
    const keyless = isInOrder
      ? []
      : items.flatMap((item, index) => (item === null && errorsAt(index)) || []);
    const ofMissing = keyless.length > 0 ? keyless : ofWholeList;
    calls.forEach((call, position) => {
      const index = indexes[position];
      if (index !== undefined) this.deliver(call, items[index], errorsAt(index));
      else this.deliver(call, null, (isInOrder && errorsAt(position)) || this.rationed(ofMissing));
    });
    if (ofMissing && !indexes.includes(undefined)) this.fieldErrors.general.push(...ofMissing);
  }
}

/**
 * Those whose results are certainly null, when an error has wiped out those of all. If several have
 * errors, some of those may be harmless ones deep in a result, so these have to be asked again.
 */
function culprits<Owner>(
  errorsByOwner: ReadonlyMap<Owner | undefined, readonly FieldError[]>,
  ofSeveralFields?: Owner,
): Set<Owner> {
  const isAtTop = ({ below }: FieldError): boolean => below.length === 1;
  const suspects = [...errorsByOwner.keys()].filter((owner) => owner !== undefined);
  return new Set(
    suspects.length === 1
      ? suspects
      : suspects.filter(
          (owner) => owner !== ofSeveralFields && errorsByOwner.get(owner)!.some(isAtTop),
        ),
  );
}

/** For each call, where its result is among items that carry their key. */
export function indexesByKey(
  calls: readonly Call[],
  items: readonly unknown[],
): (number | undefined)[] {
  const indexes = new Map<string, number>();
  items.forEach((item, index) => isData(item) && indexes.set(keyText(item[JOIN_ALIAS]), index));
  return calls.map(({ values }) => indexes.get(keyText(values[0])));
}

function keyText(key: unknown): string {
  return key instanceof ExactNumber
    ? key.text
    : typeof key === 'string'
      ? key
      : JSON.stringify(key);
}

/** Follows a path of fields; a list on the way gives a list of what lies beyond it. */
export function unwrap(value: unknown, fields: readonly string[], index: number): unknown {
  if (index === fields.length || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => unwrap(item, fields, index));
  return isData(value) && Object.hasOwn(value, fields[index])
    ? unwrap(value[fields[index]], fields, index + 1)
    : undefined;
}

/** The path of an error, as it is once the fields on the way have been unwrapped. */
export function withoutFields(error: FieldError, fields: readonly string[]): FieldError {
  const below: PathKey[] = [];
  let index = 1;
  for (const key of error.below) {
    if (index === fields.length || typeof key === 'number') below.push(key);
    else if (key === fields[index]) index++;
    else break;
  }
  return { ...error, below };
}
