import type { GraphQLFormattedError } from 'graphql';
import type {
  DeferredShape,
  FieldShape,
  ObjectShape,
  ValueShape,
} from '../../planner/src/index.js';
import { ItemBudget, type ExecutionContext } from './context.js';
import { isData, setOwn, type Data } from './data.js';
import {
  codedError,
  leadsInto,
  oneLevelDown,
  type FieldError,
  type FieldErrors,
  type PathKey,
} from './field-errors.js';
import { scalarValue } from './leaf-values.js';

/** A deferred fragment of one object that the client has been sent. */
export interface Pending {
  readonly fragment: DeferredShape;
  readonly object: Data;
  readonly path: readonly PathKey[];
}

/** A null that has been explained by an error, unlike one that a subgraph simply gave. */
const FAILED = Symbol('failed');

/** More would tell the client nothing new, and a list of failed rows can be long. */
const MAX_ERRORS = 10_000;

/**
 * Turns the data tree into the response, in one pass: the client's keys in the client's order, null
 * propagation, and errors on the client's paths.
 */
export class Shaper {
  readonly errors: GraphQLFormattedError[] = [];
  readonly pending: Pending[] = [];
  private readonly fieldErrors: FieldErrors;
  private readonly budget: ItemBudget;
  private readonly context: ExecutionContext;
  private path: PathKey[] = [];
  private hasToldOperator = false;

  constructor({ fieldErrors, context }: { fieldErrors: FieldErrors; context: ExecutionContext }) {
    this.fieldErrors = fieldErrors;
    this.context = context;
    this.budget = new ItemBudget(context.maxResponseItems);
  }

  shape(shape: ObjectShape, object: Data, path: readonly PathKey[] = []): Data | null {
    this.path = [...path];
    const result = this.object(shape, object, undefined);
    return result === FAILED ? null : result;
  }

  losesAny(fields: readonly FieldShape[], object: Data): boolean {
    return this.shape({ fields, deferred: [], partial: false }, object) === null;
  }

  /** `handedDown` are the errors of a subgraph that was to give part of this object. They explain its missing fields. */
  private object(
    shape: ObjectShape,
    object: Data,
    handedDown: readonly FieldError[] | undefined,
  ): Data | typeof FAILED {
    const { path, pending } = this;
    const fieldErrors = this.fieldErrors.of(object);
    const pendingBefore = pending.length;
    const result: Data = {};
    let unexplained: FieldShape | undefined;
    let dropped: [FieldShape, readonly FieldError[]][] | undefined;
    const isLost = fieldErrors && shape.fields.some((field) => bubbles(field, object, fieldErrors));
    for (const first of shape.fields) {
      // The failed call may have been to bring a part of this value, whose absence is no second error.
      if (isLost && isPartial(first.value) && object[first.alias!] != null) continue;
      const field = first.alternatives ? chooseAlternative(first, object, fieldErrors) : first;
      const { alias, responseKey } = field;
      const raw = alias === undefined ? (field.typeName ?? null) : object[alias];
      const own =
        alias === undefined
          ? denialOf(field)
          : (fieldErrors?.get(alias) ?? (raw === undefined ? handedDown : undefined));
      // If the sibling's error nulls the object for the client too, it is not to be told twice.
      if (raw == null && own?.every(({ isOfSibling }) => isOfSibling)) {
        (dropped ??= []).push([field, own]);
        setOwn(result, responseKey, null);
        continue;
      }
      path.push(responseKey);
      const value = this.value(
        field.value,
        raw === undefined && shape.partial ? null : raw,
        own,
        field,
      );
      path.pop();
      if (field.value.nonNull && value === FAILED) {
        pending.length = pendingBefore;
        return FAILED;
      }
      // A subgraph nulls a whole entity when one field fails. If a later field has that error, it is
      // the better explanation, so this null is reported only after the others have been looked at.
      if (field.value.nonNull && value === null) unexplained ??= field;
      if (unexplained && !fieldErrors) break;
      setOwn(result, responseKey, value === FAILED ? null : value);
    }
    if (dropped && !this.reportDropped(dropped)) {
      pending.length = pendingBefore;
      return FAILED;
    }
    if (unexplained) {
      pending.length = pendingBefore;
      return this.nullNotAllowed(unexplained, unexplained.responseKey);
    }
    for (const fragment of shape.deferred) pending.push({ fragment, object, path: [...path] });
    return result;
  }

  /** Returns whether their object stands. */
  private reportDropped(dropped: readonly [FieldShape, readonly FieldError[]][]): boolean {
    return dropped.every(([{ responseKey, value }, errors]) => {
      this.path.push(responseKey);
      this.report(errors, value);
      this.path.pop();
      return !value.nonNull;
    });
  }

  private value(
    shape: ValueShape,
    raw: unknown,
    fieldErrors: readonly FieldError[] | undefined,
    field: FieldShape,
  ): unknown {
    if (raw == null && fieldErrors) return this.report(fieldErrors, shape);
    if (raw === null) return null;
    if (!fieldErrors) return this.present(shape, raw, undefined, field);
    const errorsBefore = this.errors.length;
    const own = fieldErrors.filter((error) => !this.passDown(raw, error));
    const value = this.present(shape, raw, own.length > 0 ? own : undefined, field);
    const isExplained = (error: FieldError): boolean =>
      this.errors.slice(errorsBefore).some(({ message }) => message === error.message);
    this.report(
      own.filter((error) => !isExplained(error)),
      shape,
    );
    return value;
  }

  /**
   * An error stops where the data ended when it arrived. Another subgraph may have filled in more since,
   * and then the error moves one level down, towards the field that it is about.
   */
  private passDown(raw: unknown, error: FieldError): boolean {
    const [key] = error.below;
    if (!leadsInto(raw, key)) return false;
    this.fieldErrors.attach(raw as object, key, oneLevelDown(error));
    return true;
  }

  private present(
    shape: ValueShape,
    raw: unknown,
    handedDown: readonly FieldError[] | undefined,
    field: FieldShape,
  ): unknown {
    switch (shape.kind) {
      case 'scalar':
        return scalarValue(shape.scalar, raw) ?? this.invalid(field);
      case 'enum':
        return shape.values.has(raw as string) ? raw : this.invalid(field);
      case 'list':
        return Array.isArray(raw) ? this.list(shape.item, raw, field) : this.invalid(field);
      case 'object':
        return isData(raw) ? this.object(shape.shape, raw, handedDown) : this.invalid(field);
      case 'abstract': {
        if (!isData(raw)) return this.invalid(field);
        const ofType = shape.shapesByTypeName.get(raw.__typename as string);
        return ofType
          ? this.object(ofType, raw, handedDown)
          : this.ofUnknownType(shape, raw, field);
      }
    }
  }

  /** The call that was to tell the type may have failed, as a whole or in one of its fields. */
  private ofUnknownType(shape: ValueShape, object: Data, field: FieldShape): typeof FAILED {
    const fieldErrors = object.__typename == null ? this.fieldErrors.of(object) : undefined;
    if (!fieldErrors) return this.invalid(field);
    const inFields = [...fieldErrors].flatMap(([key, own]) =>
      own.map((error) => ({ ...error, below: [key, ...error.below] })),
    );
    return this.report(fieldErrors.get('__typename') ?? inFields, shape);
  }

  private list(item: ValueShape, items: readonly unknown[], field: FieldShape): unknown {
    const { path, pending } = this;
    const fieldErrors = this.fieldErrors.of(items);
    const pendingBefore = pending.length;
    this.budget.spend(items.length);
    const result: unknown[] = [];
    for (let index = 0; index < items.length; index++) {
      path.push(index);
      const value = this.value(item, items[index], fieldErrors?.get(index), field);
      path.pop();
      if (item.nonNull && (value === FAILED || value === null)) {
        pending.length = pendingBefore;
        return value === null ? this.nullNotAllowed(field, index) : FAILED;
      }
      result.push(value === FAILED ? null : value);
    }
    return result;
  }

  /** Says nothing of the value: it may be a type or an enum value that this client may not see. */
  private invalid({ coordinate, subgraph }: FieldShape): typeof FAILED {
    const message = `The service gave no value that fits the type of ${coordinate}.`;
    if (subgraph && !this.hasToldOperator)
      this.context.onMaskedError?.(subgraph, new Error(message));
    this.hasToldOperator = true;
    return this.add(codedError('SUBGRAPH_INVALID_RESPONSE', message), []);
  }

  private nullNotAllowed({ coordinate }: FieldShape, key: PathKey): typeof FAILED {
    return this.add(
      codedError('NON_NULL_VIOLATION', `Cannot return null for non-nullable field ${coordinate}.`),
      [key],
    );
  }

  private report(fieldErrors: readonly FieldError[], shape: ValueShape): typeof FAILED {
    for (const error of fieldErrors) this.add(error, responsePath(shape, error.below));
    return FAILED;
  }

  private add({ message, extensions }: FieldError, below: readonly PathKey[]): typeof FAILED {
    if (this.errors.length < MAX_ERRORS) {
      this.errors.push({
        message,
        path: [...this.path, ...below],
        ...(extensions && { extensions }),
      });
    }
    return FAILED;
  }
}

/** Whether a field's error nulls its object. */
function bubbles(
  { alias, value, alternatives }: FieldShape,
  object: Data,
  errorsByAlias: ReadonlyMap<PathKey, unknown>,
): boolean {
  return value.nonNull && !alternatives && errorsByAlias.has(alias!) && object[alias!] == null;
}

function isPartial(shape: ValueShape): boolean {
  if (shape.kind === 'list') return isPartial(shape.item);
  if (shape.kind === 'object') return shape.shape.partial;
  return (
    shape.kind === 'abstract' && [...shape.shapesByTypeName.values()].some(({ partial }) => partial)
  );
}

/** One subgraph's error does not matter if another has found the object. */
function chooseAlternative(
  field: FieldShape,
  object: Data,
  errorsByAlias: ReadonlyMap<PathKey, unknown> | undefined,
): FieldShape {
  const all = [field, ...field.alternatives!];
  return (
    all.find(({ alias }) => object[alias!] != null) ??
    all.find(({ alias }) => errorsByAlias?.has(alias!)) ??
    field
  );
}

function denialOf({ denial }: FieldShape): FieldError[] | undefined {
  return denial && [codedError(denial.code, denial.message)];
}

/** Turns a path of aliases into the client's response keys. It ends at a field that the client did not ask for. */
function responsePath(shape: ValueShape, below: readonly PathKey[]): PathKey[] {
  const [key, ...rest] = below;
  if (typeof key === 'number')
    return shape.kind === 'list' ? [key, ...responsePath(shape.item, rest)] : [];
  const shapes =
    shape.kind === 'object'
      ? [shape.shape]
      : shape.kind === 'abstract'
        ? [...shape.shapesByTypeName.values()]
        : [];
  const field =
    key === undefined
      ? undefined
      : shapes.flatMap(({ fields }) => fields).find((one) => one.alias === key);
  return field ? [field.responseKey, ...responsePath(field.value, rest)] : [];
}
