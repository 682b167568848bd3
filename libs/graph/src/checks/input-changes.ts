import { isDeepStrictEqual } from 'node:util';
import {
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLSchema,
  isInputObjectType,
  isInterfaceType,
  isNonNullType,
  isObjectType,
} from 'graphql';
import type { SchemaChange } from './schema-change.js';

interface Input {
  readonly value: GraphQLArgument | GraphQLInputField;
  /** The coordinate of its field or input type. */
  readonly container: string;
  readonly isArgument: boolean;
}

/**
 * Compares arguments and input fields where Inspector falls short: it takes the defaults `0`,
 * `false` and none to be equal, and does not see that losing a default can make an input required.
 */
export class InputChanges {
  private readonly before: ReadonlyMap<string, Input>;
  private readonly after: ReadonlyMap<string, Input>;

  constructor(before: GraphQLSchema | undefined, after: GraphQLSchema | undefined) {
    this.before = new Map(inputsOf(before));
    this.after = new Map(inputsOf(after));
  }

  /** The container of an input that has become required: leaving the input out now fails. */
  newRequirementAt(path = ''): string | undefined {
    const input = this.after.get(path);
    return isRequired(input) && !isRequired(this.before.get(path)) ? input?.container : undefined;
  }

  *defaultChanges(): Generator<SchemaChange> {
    for (const [path, { value, isArgument }] of this.after) {
      const old = this.before.get(path)?.value;
      if (!old || isDeepStrictEqual(old.defaultValue, value.defaultValue)) continue;
      const [from, to] = [old, value].map(
        ({ defaultValue }) => JSON.stringify(defaultValue) ?? 'none',
      );
      const container = this.newRequirementAt(path);
      yield {
        level: container ? 'breaking' : 'dangerous',
        type: isArgument ? 'FIELD_ARGUMENT_DEFAULT_CHANGED' : 'INPUT_FIELD_DEFAULT_VALUE_CHANGED',
        message: `Default value of ${isArgument ? 'argument' : 'input field'} '${path}' changed from ${from} to ${to}`,
        path,
        breaks: container ? [container] : undefined,
      };
    }
  }
}

function isRequired(input: Input | undefined): boolean {
  return isNonNullType(input?.value.type) && input.value.defaultValue === undefined;
}

/** By Inspector's paths: `Type.field.argument` and `Input.field`. */
function* inputsOf(schema: GraphQLSchema | undefined): Generator<[string, Input]> {
  for (const type of Object.values(schema?.getTypeMap() ?? {})) {
    if (isInputObjectType(type)) {
      for (const value of Object.values(type.getFields())) {
        yield [`${type.name}.${value.name}`, { value, container: type.name, isArgument: false }];
      }
    } else if (isObjectType(type) || isInterfaceType(type)) {
      for (const { name, args } of Object.values(type.getFields())) {
        const container = `${type.name}.${name}`;
        for (const value of args) {
          yield [`${container}.${value.name}`, { value, container, isArgument: true }];
        }
      }
    }
  }
}
