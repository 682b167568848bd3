import { asList, type Applied } from './source-schema.js';

/** One `@link`: a specification, and the names under which the schema uses its elements. */
export interface Link {
  readonly url: string;
  readonly specification: string;
  readonly version: string;
  readonly namespace: string;
  readonly purpose?: string;
  /** Local names to the specification's, both with any leading `@`. */
  readonly imports: ReadonlyMap<string, string>;
}

export function readLinks(schemaApplied: readonly Applied[]): Link[] {
  return schemaApplied
    .filter(({ name }) => name === 'link' || name === 'core')
    .map(({ args }) => {
      const url = text(args.url ?? args.feature);
      const [, specification = '', version = ''] =
        /([^/]+)\/v(\d+\.\d+)\/?$/.exec(url.slice(-200)) ?? [];
      const imports = asList(args.import).map((entry): [string, string] => {
        const { name, as } = (
          typeof entry === 'string' ? { name: entry } : (entry ?? {})
        ) as Record<string, unknown>;
        return [text(as ?? name), text(name)];
      });
      const namespace = text(args.as) || specification;
      return {
        url,
        specification,
        version,
        namespace,
        purpose: text(args.for),
        imports: new Map(imports),
      };
    });
}

/** The name that a linked specification gives to a directive, which may be imported or prefixed. */
export function specifiedName(links: readonly Link[], localName: string): string | undefined {
  for (const { imports, namespace, specification } of links) {
    const imported = imports.get(`@${localName}`);
    if (imported) return imported.slice(1);
    if (localName.startsWith(`${namespace}__`)) return localName.slice(namespace.length + 2);
    if (localName === namespace) return specification;
  }
  return undefined;
}

export function isApollos({ url }: Link): boolean {
  return url.includes('specs.apollo.dev/');
}

const ENFORCED: readonly string[] = ['inaccessible', 'authenticated', 'requiresScopes', 'policy'];

/** A specification linked for security must be one whose rules the gateway enforces. */
export function isUnenforced(link: Link): boolean {
  return link.purpose === 'SECURITY' && !(isApollos(link) && ENFORCED.includes(link.specification));
}

function text(value: unknown): string {
  return typeof value === 'string' ? value : '';
}
