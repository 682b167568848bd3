const OPERATION_TYPES = ['query', 'mutation', 'subscription'];

/** What keeps `Roles` from being permissions in Bramble's format, if anything does. */
export function rolesFault(roles: Readonly<Record<string, unknown>> = {}): string | undefined {
  for (const [role, permissions] of Object.entries(roles)) {
    const misshapen = misshapenPath(permissions, role);
    if (misshapen) return `"${misshapen}" must be "*", a list of field names, or an object.`;
    if (permissions === '*') continue;
    const keys = Array.isArray(permissions) ? permissions : Object.keys(permissions as object);
    const stray = (keys as string[]).find((key) => !OPERATION_TYPES.includes(key));
    if (stray !== undefined) {
      return `"${role}" has the key "${stray}". Put fields under "query", "mutation" or "subscription".`;
    }
  }
  return undefined;
}

function misshapenPath(node: unknown, path: string): string | undefined {
  if (node === '*') return undefined;
  if (typeof node !== 'object' || node === null) return path;
  if (Array.isArray(node)) return node.every((name) => typeof name === 'string') ? undefined : path;
  return Object.entries(node)
    .map(([name, below]) => misshapenPath(below, `${path}.${name}`))
    .find(Boolean);
}
