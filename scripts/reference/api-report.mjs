import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';

const printer = ts.createPrinter({ removeComments: true });

/** What each entry point exports, then every declaration of ours that those exports lead to. */
export function apiReport() {
  const entryPoints = Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).exports)
    .filter(([, file]) => file.endsWith('.js'))
    .map(([path, file]) => [
      `nest-federation${path.slice(1)}`,
      resolve(file.replace(/js$/, 'd.ts')),
    ]);
  const program = ts.createProgram(
    entryPoints.map(([, file]) => file),
    { module: ts.ModuleKind.NodeNext, types: [] },
  );
  const checker = program.getTypeChecker();
  const reached = new Map();

  function reach(alias) {
    const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
    for (const declaration of symbol.declarations ?? []) {
      const node = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
      if (!isOurStatement(node) || reached.has(node)) continue;
      reached.set(node, symbol.name);
      visit(node);
    }
  }

  function visit(node) {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (symbol) reach(symbol);
    ts.forEachChild(withoutInternals(node), visit);
  }

  const lists = entryPoints.map(([name, file]) => {
    const symbols = checker.getExportsOfModule(
      checker.getSymbolAtLocation(program.getSourceFile(file)),
    );
    symbols.forEach(reach);
    const names = symbols.map((symbol) => symbol.name).sort();
    return `## ${name}\n\n${names.map((each) => `- \`${each}\``).join('\n')}`;
  });
  const declarations = [...reached]
    .sort(([, a], [, b]) => a.localeCompare(b, 'en'))
    .map(([node]) =>
      printer.printNode(ts.EmitHint.Unspecified, withoutInternals(node), node.getSourceFile()),
    )
    .map((text) =>
      text.replace(/^(export )?(declare )?/, 'declare ').replace(/^declare (?=type|interface)/, ''),
    );

  return [
    '# Public API',
    'Made by `npm run reference`; a test fails if it is stale. Every name under an entry point must keep working.',
    ...lists,
    '## Declarations',
    `\`\`\`ts\n${declarations.join('\n\n')}\n\`\`\``,
  ].join('\n\n');
}

function isOurStatement(node) {
  const file = node.parent && ts.isSourceFile(node.parent) && node.parent.fileName;
  return file && resolve(file).startsWith(resolve('dist'));
}

/** Users cannot reach private members, nor the constructors of classes that Nest injects. */
function withoutInternals(node) {
  if (!ts.isClassDeclaration(node)) return node;
  const script = readFileSync(node.getSourceFile().fileName.replace(/d\.ts$/, 'js'), 'utf8');
  const isInjected = /^\s+Injectable\(/m.test(script);
  const members = node.members.filter(
    (member) =>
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
