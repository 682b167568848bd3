import { GraphQLError, parse, type ASTNode, type DocumentNode } from 'graphql';
import { getOrCreate } from '../../supergraph/src/index.js';
import type { Diagnostic, SourceText } from './definition.js';

/** What a diagnostic points at. Without a node, its line is found from the coordinate. */
export interface SourceLocation {
  readonly subgraph?: string;
  readonly source?: SourceText;
  readonly coordinate?: string;
  readonly node?: ASTNode;
}

/** Thrown by code that knows what is wrong but not where. `Report.attempt` adds the location. */
export class DiagnosticError extends Error {
  constructor(
    message: string,
    readonly remedy?: string,
  ) {
    super(message);
  }
}

export class Report {
  readonly diagnostics: Diagnostic[] = [];
  private readonly documentsBySource = new Map<SourceText, DocumentNode>();

  get failed(): boolean {
    return this.diagnostics.some(({ severity }) => severity === 'error');
  }

  error(code: string, location: SourceLocation, message: string, remedy: string): void {
    this.diagnostics.push({ severity: 'error', code, message, remedy, ...this.place(location) });
  }

  warning(code: string, location: SourceLocation, message: string, remedy: string): void {
    this.diagnostics.push({ severity: 'warning', code, message, remedy, ...this.place(location) });
  }

  /** Runs `read`, and reports what it throws after the words in `subject`. */
  attempt<Result>(
    code: string,
    location: SourceLocation,
    [subject, remedy]: readonly [subject: string, remedy: string],
    read: () => Result,
  ): Result | undefined {
    try {
      return read();
    } catch (error) {
      const specific = error instanceof DiagnosticError ? error.remedy : undefined;
      this.error(code, location, `${subject}: ${causeOf(error)}`, specific ?? remedy);
      return undefined;
    }
  }

  parse(
    source: SourceText,
    subgraph: string | undefined,
    noLocation = false,
  ): DocumentNode | undefined {
    try {
      return parse(source.text, { noLocation });
    } catch (error) {
      const [position] = (error instanceof GraphQLError && error.locations) || [];
      this.diagnostics.push({
        severity: 'error',
        code: 'INVALID_GRAPHQL',
        message: causeOf(error),
        remedy: `Mend the syntax of ${source.name}.`,
        subgraph,
        location: { source: source.name, line: position?.line ?? 1, column: position?.column ?? 1 },
      });
      return undefined;
    }
  }

  private place(at: SourceLocation): Pick<Diagnostic, 'subgraph' | 'coordinate' | 'location'> {
    const { subgraph, coordinate, source } = at;
    const token = (at.node?.loc ?? this.find(at)?.loc)?.startToken;
    const location = source &&
      token && { source: source.name, line: token.line, column: token.column };
    return { subgraph, coordinate, location };
  }

  /** Schemas are parsed without locations, for speed; only one with a fault is parsed again. */
  private find({ source, coordinate }: SourceLocation): ASTNode | undefined {
    if (!source || !coordinate) return undefined;
    const [typeName, childName] = coordinate.replace('@', '').split(/[.(]/);
    const document = getOrCreate(this.documentsBySource, source, () => parse(source.text));
    let found: ASTNode | undefined;
    for (const node of document.definitions) {
      if (!('name' in node) || node.name?.value !== typeName) continue;
      const children = ('fields' in node && node.fields) || ('values' in node && node.values) || [];
      const child = children.find(({ name }) => name.value === childName);
      if (child) return child.name;
      found ??= node.name;
    }
    return found;
  }
}

function causeOf(error: unknown): string {
  return error instanceof RangeError ? 'It is nested too deeply.' : (error as Error).message;
}

export function formatDiagnostic(diagnostic: Diagnostic): string {
  const { severity, code, subgraph, coordinate, location, message, remedy } = diagnostic;
  const place = [
    subgraph && `in ${subgraph}`,
    coordinate && `at ${coordinate}`,
    location && `(${location.source}:${location.line}:${location.column})`,
  ];
  return `${[severity, code, ...place].filter(Boolean).join(' ')}: ${message} ${remedy}`;
}

/** `"a", "b" and "c"` */
export function listed(names: Iterable<string>): string {
  const quoted = [...new Set(names)].map((name) => `"${name}"`);
  const shown = quoted.length > 6 ? [...quoted.slice(0, 5), `${quoted.length - 5} more`] : quoted;
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}`;
}
