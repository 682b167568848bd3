import { readFileSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import ts from 'typescript';

const printer = ts.createPrinter();

/** A type that is not exported is shown only if one of these libs declares it. */
const USER_FACING_LIBS = ['gateway', 'graph', 'subgraph', 'testing'];

/** What each entry point exports, with its comments, then the types that those refer to. */
export function apiReport() {
  const entryPoints = Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).exports)
    .filter(([path, { types }]) => path !== '.' && types)
    .map(([path, { types }]) => [`nest-federation${path.slice(1)}`, resolve(types)]);
  const program = ts.createProgram(
    entryPoints.map(([, file]) => file),
    { module: ts.ModuleKind.NodeNext, types: [] },
  );
  const checker = program.getTypeChecker();
  const targetOf = (symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const exportsOf = (file) =>
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
      .map(targetOf)
      .sort(byName);

  const exported = new Set(entryPoints.flatMap(([, file]) => exportsOf(file)));
  const supporting = new Set();
  const findSupporting = (node) => {
    const found = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    const symbol = found && targetOf(found);
    if (symbol && !exported.has(symbol) && !supporting.has(symbol) && isUserFacing(symbol)) {
      supporting.add(symbol);
      statementsOf(symbol).forEach(findSupporting);
    }
    ts.forEachChild(withoutInternals(node), findSupporting);
  };
  [...exported].flatMap(statementsOf).forEach(findSupporting);

  return [
    '# Public API',
    'Made from the code by `npm run reference`. The root entry point, `nest-federation`, exports ' +
      'all that the gateway and subgraph ones do. `GatewaySettingsInput` and ' +
      '`SubgraphSettingsInput` are the [settings](settings.md), in camelCase.',
    ...entryPoints.flatMap(([name, file]) => [
      `## ${name}`,
      ...exportsOf(file).map((symbol) => `### ${symbol.name}\n\n${codeOf([symbol])}`),
    ]),
    '## Supporting types',
    'The exports above refer to these, which cannot be imported by name. A type that is not on ' +
      'this page, such as `Permissions` or `Registry`, is opaque: pass its values on as they are.',
    codeOf([...supporting].sort(byName)),
  ].join('\n\n');
}

function byName(a, b) {
  return a.name.localeCompare(b.name, 'en');
}

function codeOf(symbols) {
  const texts = [...new Set(symbols.flatMap(statementsOf))]
    .map((node) =>
      printer.printNode(ts.EmitHint.Unspecified, withoutInternals(node), node.getSourceFile()),
    )
    .map((text) => text.replace(/^export /m, ''));
  return `\`\`\`ts\n${texts.join('\n\n')}\n\`\`\``;
}

/** The top-level statements of this package that declare a symbol. */
function statementsOf({ declarations = [] }) {
  return declarations
    .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter((node) => node.parent && ts.isSourceFile(node.parent) && libOf(node) !== '..');
}

function libOf(node) {
  return relative('dist/libs', node.getSourceFile().fileName).split(sep)[0];
}

function isUserFacing(symbol) {
  return statementsOf(symbol).some((node) => USER_FACING_LIBS.includes(libOf(node)));
}

/** Users cannot reach private members, nor the constructors of classes that Nest injects. */
function withoutInternals(node) {
  if (!ts.isClassDeclaration(node)) return node;
  const script = readFileSync(node.getSourceFile().fileName.replace(/d\.ts$/, 'js'), 'utf8');
  const isInjected = /^\s+Injectable\(/m.test(script);
  const members = node.members.filter(
    (member) =>
      !(member.name && ts.isPrivateIdentifier(member.name)) &&
      !(ts.getCombinedModifierFlags(member) & ts.ModifierFlags.NonPublicAccessibilityModifier) &&
      !(isInjected && ts.isConstructorDeclaration(member)),
  );
  const { modifiers, name, typeParameters, heritageClauses } = node;
  return ts.factory.updateClassDeclaration(
    node,
    modifiers,
    name,
    typeParameters,
    heritageClauses,
    members,
  );
}
