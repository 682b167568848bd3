import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from '@jest/globals';
import { DirectiveLocation, TypeKind } from 'graphql';
import ts from 'typescript';

/** What each template in the source can give. `*` stands for `${…}`. */
const TEMPLATES: Record<string, string[]> = {
  'ROOT_*_USED': ['QUERY', 'MUTATION', 'SUBSCRIPTION'],
  '*_ON_INTERFACE': ['EXTERNAL', 'REQUIRES', 'PROVIDES', 'SHAREABLE', 'OVERRIDE'],
  '*_INVALID_FIELDS': ['PROVIDES', 'REQUIRES'],
  '*_FIELDS_MISSING_EXTERNAL': ['PROVIDES', 'REQUIRES'],
  '*_TYPE_MISMATCH': ['FIELD_ARGUMENT', 'INPUT_FIELD'],
  '*_DEFAULT_MISMATCH': ['FIELD_ARGUMENT', 'INPUT_FIELD'],
};

/** Words in capitals that are not our codes. Any other has to be on the page. */
const NOT_CODES = [
  /^(POST|HEAD|OPTIONS|DELETE|JSON|SAMEORIGIN|SIG[A-Z]+)$/,
  // A Redis command, and the names of environment variables.
  /^(HMGET|\*_URL)$/,
  // The errors of Node and of libraries.
  /^(NOPERM|EPIPE|ENOENT|ENOTDIR|EISDIR|EACCES|ECONN[A-Z]+|([A-Z]+_)?ERR_\w+)$/,
  // Introspection's kinds and locations, and the purposes of `@link`.
  new RegExp(`^(${Object.keys({ ...TypeKind, ...DirectiveLocation }).join('|')})$`),
  /^(EXECUTION|SECURITY)$/,
  // GraphQL Inspector's names for changes.
  /^(BREAKING|NON_BREAKING|DANGEROUS|(?!SCHEMA_CHANGED)\w+_(ADDED|REMOVED|CHANGED))$/,
  // The command line's column headings.
  /^(NAME|NUMBER|OWNERS|STATE|VERSIONS?|PUBLISHED|INSTANCES|REQUESTS|CLIENT|OPERATION)$/,
];

const CAPITALS = /^(?=.{4})[A-Z*]+(_[A-Z\d*]+)*$/;

function textOf(node: ts.Node): string | undefined {
  if (ts.isStringLiteralLike(node)) return node.text;
  if (ts.isPropertyAssignment(node) && ts.isIdentifier(node.name)) return node.name.text;
  if (!ts.isTemplateExpression(node)) return undefined;
  return [node.head, ...node.templateSpans.map((span) => span.literal)]
    .map(({ text }) => text)
    .join('*');
}

function capitalsInSource(): string[] {
  const found = new Set<string>();
  const visit = (node: ts.Node): void => {
    // An injection token's description.
    if (ts.isCallExpression(node) && (node.expression as ts.Identifier).text === 'Symbol') return;
    const text = textOf(node) ?? '';
    if (CAPITALS.test(text) && /[A-Z]/.test(text)) found.add(text);
    ts.forEachChild(node, visit);
  };
  for (const name of readdirSync('libs', { recursive: true, encoding: 'utf8' })) {
    if (!/(?<!\.spec)\.ts$/.test(name)) continue;
    const text = readFileSync(join('libs', name), 'utf8');
    visit(ts.createSourceFile(name, text, ts.ScriptTarget.Latest));
  }
  return [...found];
}

const found = capitalsInSource();
const fragments = Object.values(TEMPLATES).flat();
const inSource = found
  .filter((word) => !fragments.includes(word) && !NOT_CODES.some((kind) => kind.test(word)))
  .flatMap((word) => TEMPLATES[word]?.map((part) => word.replace('*', part)) ?? word);

const rows = readFileSync('docs/codes.md', 'utf8')
  .split('\n')
  .filter((line) => line.startsWith('| `'))
  .map((line) => line.split('|').map((cell) => cell.trim()));
const onPage = rows.flatMap(([, codes]) => codes.match(/\w+/g) ?? []);

it('every code in the source is on the page', () => {
  expect(inSource.filter((code) => !onPage.includes(code))).toEqual([]);
});

it('every code on the page, and every template listed here, is in the source', () => {
  expect(onPage.filter((code) => !inSource.includes(code))).toEqual([]);
  expect(Object.keys(TEMPLATES).filter((template) => !found.includes(template))).toEqual([]);
});

it('each code has one row, with a meaning and a remedy', () => {
  expect(onPage.filter((code, index) => onPage.indexOf(code) !== index)).toEqual([]);
  expect(rows.filter(([, , meaning, remedy]) => !meaning || !remedy)).toEqual([]);
});
