import {
  ExactNumber,
  type AncestorValue,
  type BoundValue,
  type InputRenames,
} from '../../planner/src/index.js';
import { isBuiltInScalar, isNonNull, itemType, nullable } from '../../supergraph/src/index.js';
import type { ExecutionContext } from './context.js';
import { isData, setOwn, type Data } from './data.js';
import { codedError, withoutPath, type FieldError, type FieldErrors } from './field-errors.js';
import { textOf } from './leaf-values.js';

const UNCONVERTIBLE = codedError(
  'BAD_USER_INPUT',
  'An input of this field does not fit the type that its service takes.',
);

/** Reads the values that a step sends for one object, and notes when there is nothing to send. */
export class InputReader {
  /** Set when an input that may not be null is. */
  isBlocked = false;
  /** The errors of the inputs. A field computed from a failed input would be a wrong value. */
  inherited: FieldError[] | undefined;

  constructor(
    private readonly context: ExecutionContext,
    private readonly fieldErrors: FieldErrors,
    private readonly parents?: ReadonlyMap<Data, Data>,
  ) {}

  readAll(inputs: readonly BoundValue[], object: Data): unknown[] {
    this.isBlocked = false;
    this.inherited = undefined;
    const values = new Array<unknown>(inputs.length);
    for (let index = 0; index < inputs.length; index++)
      values[index] = this.read(inputs[index], object);
    return values;
  }

  private read(input: BoundValue, object: Data): unknown {
    const value = this.raw(input, object);
    if (value != null)
      return input.as === undefined ? value : this.convert(value, input.as, input.values);
    if (input.whenNull === 'skip') this.isBlocked = true;
    return input.whenNull === 'omit' ? undefined : value;
  }

  private raw(input: BoundValue, object: Data): unknown {
    switch (input.kind) {
      case 'field':
        return this.select(object, input.alias, input.select);
      case 'constant':
        return input.value;
      case 'object': {
        const result: Data = {};
        for (const [name, field] of input.fields) setOwn(result, name, this.read(field, object));
        return result;
      }
      case 'byType': {
        const own = input.cases.get(object.__typename as string);
        if (own) return this.read(own, object);
        // Read for the error that it may carry.
        this.select(object, '__typename', undefined);
        return null;
      }
      case 'list':
        return input.items.map((item) => this.read(item, object) ?? null);
      case 'first':
        return this.first(input.items, object);
      case 'allReadable':
        return this.allReadable(input.items, object);
      case 'number':
        return ExactNumber.read(input.text);
      case 'context':
        return this.contextValue(input.name);
      case 'ancestor':
        return this.fromAncestor(input.options, object);
      case 'variable': {
        const value = this.context.variables[input.name];
        return value === undefined
          ? input.fallback && this.raw(input.fallback, object)
          : renamed(value, input.renames);
      }
    }
  }

  private fromAncestor(options: readonly AncestorValue[], object: Data): unknown {
    let ancestor = object;
    let level = 0;
    for (const { levelsUp, typeNames, value } of options) {
      for (; level < levelsUp; level++) ancestor = this.parents!.get(ancestor)!;
      if (!typeNames || typeNames.includes(ancestor.__typename as string))
        return this.read(value, ancestor);
    }
    return null;
  }

  private contextValue(name: string): unknown {
    const { contextData = {}, requiredContextData } = this.context;
    const value = Object.hasOwn(contextData, name) ? (contextData[name] ?? null) : null;
    const isEmpty = value === null || value === '' || (Array.isArray(value) && value.length === 0);
    if (!isEmpty || !requiredContextData?.has(name)) return value;
    const message = `The request gives no value for "${name}", which this field needs (ContextData).`;
    this.fail([codedError('CONTEXT_DATA_MISSING', message)]);
    return null;
  }

  private select(
    parent: Data | unknown[],
    key: string | number,
    select: BoundValue | undefined,
  ): unknown {
    const value = (parent as Data)[key];
    if (value == null) {
      const fieldErrors = this.fieldErrors.of(parent)?.get(key);
      if (fieldErrors) this.fail(fieldErrors);
      return null;
    }
    if (Array.isArray(value)) {
      return select || this.fieldErrors.anyAttached
        ? value.map((_, index) => this.select(value, index, select))
        : value;
    }
    if (!select) return value;
    return isData(value) ? this.read(select, value) : null;
  }

  private first(options: readonly BoundValue[], object: Data): unknown {
    const wasBlocked = this.isBlocked;
    for (const option of options) {
      this.isBlocked = false;
      const value = this.read(option, object);
      const isUsable = value != null && !this.isBlocked;
      this.isBlocked = wasBlocked;
      if (isUsable) return value;
    }
    return null;
  }

  private allReadable(inputs: readonly BoundValue[], object: Data): boolean {
    const reader = new InputReader(this.context, this.fieldErrors, this.parents);
    reader.readAll(inputs, object);
    return !reader.isBlocked;
  }

  /** One value of the wrong type would make the subgraph refuse the whole request. */
  private convert(value: unknown, type: string, values: readonly string[] | undefined): unknown {
    const item = itemType(type);
    if (item !== undefined) {
      const items: unknown[] = Array.isArray(value) ? value : [value];
      if (isNonNull(item) && items.includes(null)) this.isBlocked = true;
      return items.map((one) => (one == null ? null : this.convert(one, nullable(item), values)));
    }
    const converted = values ? values.find((name) => name === value) : toScalar(value, type);
    if (converted === undefined) this.fail([UNCONVERTIBLE]);
    return converted;
  }

  private fail(fieldErrors: readonly FieldError[]): void {
    this.isBlocked = true;
    this.inherited ??= fieldErrors.map(withoutPath);
  }
}

function toScalar(value: unknown, scalar: string): unknown {
  if (typeof value === 'string' && (scalar === 'ID' || scalar === 'String')) return value;
  if (!isBuiltInScalar(scalar)) return value;
  const text = textOf(value);
  if (text === undefined || scalar === 'String' || scalar === 'ID') return text;
  if (scalar === 'Boolean') return text === 'true' ? true : text === 'false' ? false : undefined;
  const number = /^-?\d/.test(text) ? Number(text) : NaN;
  return (scalar === 'Int' ? (number | 0) === number : Number.isFinite(number))
    ? number
    : undefined;
}

export function renamed(value: unknown, renames: InputRenames | undefined): unknown {
  if (!renames || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => renamed(item, renames));
  const given = Object.entries(value as Data);
  for (const [name, { fallback }] of renames)
    if (fallback && !Object.hasOwn(value as Data, name)) given.push([name, fallback.value]);
  const entries = given.map(([name, item]) => {
    const own = renames.get(name);
    return [own?.name ?? name, renamed(item, own?.renames)];
  });
  return Object.fromEntries(entries);
}
