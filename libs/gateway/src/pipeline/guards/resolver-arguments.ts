import { GraphQLObjectType, parse, valueFromAST, type GraphQLResolveInfo } from 'graphql';
import type { Variables } from '../../../../planner/src/index.js';
import type { GatewayRequest } from '../../core/index.js';
import type { OperationPreview } from '../operation-previews.js';
import type { OperationOutline, RootField } from './operation-outline.js';

/** A root field of one request. It lacks `root` if the operation has none but `__typename`. */
export interface RequestedField {
  readonly preview: OperationPreview;
  readonly outline: OperationOutline;
  readonly root?: RootField;
}

type Info = Partial<Record<keyof GraphQLResolveInfo, unknown>>;

/** What stands in for an operation that is not valid, so that an enhancer need not check. */
const NO_ROOT_TYPE = new GraphQLObjectType({ name: 'Query', fields: {} });
const [NO_OPERATION] = parse('{ __typename }').definitions;
/** The parts of `info` that differ between the root fields of one operation. */
const OF_THE_FIELD = new Set<unknown>(['fieldName', 'fieldNodes', 'returnType', 'path']);

/**
 * A resolver's four arguments, with `req` as the root, which is where a guard for controllers looks.
 * `onRead` is called if something is read that holds for this field alone.
 */
export function resolverArguments(
  { origin, context }: GatewayRequest,
  field: RequestedField | undefined,
  onRead?: () => void,
): unknown[] {
  const [args, info] = [argumentsOf(field?.root, field?.preview.variables), infoOf(field)];
  if (!onRead) return [origin.req, args, context, info];
  const watchedArgs = watched(args, onRead);
  const watchedInfo = watched(info, (key) => void (OF_THE_FIELD.has(key) && onRead()));
  return [origin.req, watchedArgs, context, watchedInfo];
}

function argumentsOf(root: RootField | undefined, variables: Variables | undefined): object {
  if (!root || !variables) return {};
  const entries = root.definition.args.flatMap(({ name, type, defaultValue }) => {
    const node = root.nodes[0].arguments?.find((given) => given.name.value === name);
    const given = node && valueFromAST(node.value, type, variables);
    const value = given === undefined ? defaultValue : given;
    return value === undefined ? [] : [[name, value] as const];
  });
  return Object.fromEntries(entries);
}

function infoOf(field: RequestedField | undefined): Info {
  const { preview, outline, root } = field ?? {};
  const parentType = root?.parent ?? outline?.rootType ?? NO_ROOT_TYPE;
  return {
    fieldName: root?.definition.name ?? '',
    fieldNodes: root?.nodes ?? [],
    returnType: root?.definition.type ?? parentType,
    path: { prev: undefined, key: root?.key ?? '', typename: parentType.name },
    parentType,
    schema: preview?.operation.schema,
    operation: preview?.operation.definition ?? NO_OPERATION,
    fragments: outline?.fragments ?? {},
    variableValues: preview?.variables ?? {},
  };
}

function watched(target: object, onRead: (key?: string | symbol) => void): object {
  return new Proxy(target, {
    get: (_target, key): unknown => (onRead(key), Reflect.get(target, key)),
    has: (_target, key) => (onRead(key), Reflect.has(target, key)),
    getOwnPropertyDescriptor: (_target, key) => (
      onRead(key),
      Reflect.getOwnPropertyDescriptor(target, key)
    ),
    ownKeys: () => (onRead(), Reflect.ownKeys(target)),
  });
}
