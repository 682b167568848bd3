const BUILT_IN_SCALARS: readonly string[] = ['String', 'ID', 'Int', 'Float', 'Boolean'];

export function isBuiltInScalar(name: string): boolean {
  return BUILT_IN_SCALARS.includes(name);
}

export function listDepth(type: string): number {
  let depth = 0;
  while (type[depth] === '[') depth++;
  return depth;
}

export function namedType(type: string): string {
  let end = type.length;
  if (type[0] !== '[' && type[end - 1] !== '!') return type;
  while (type[end - 1] === '!' || type[end - 1] === ']') end--;
  return type.slice(listDepth(type), end);
}

export function withNamedType(type: string, name: string): string {
  const start = listDepth(type);
  return type.slice(0, start) + name + type.slice(start + namedType(type).length);
}

export function isNonNull(type: string): boolean {
  return type.endsWith('!');
}

export function nullable(type: string): string {
  return isNonNull(type) ? type.slice(0, -1) : type;
}

/** The type of a list's items; undefined for a type that is no list. */
export function itemType(type: string): string | undefined {
  return type[0] === '[' ? nullable(type).slice(1, -1) : undefined;
}

export function isRequired(input: { type: string; defaultValue?: string }): boolean {
  return isNonNull(input.type) && input.defaultValue === undefined;
}
