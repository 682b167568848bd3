import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import type TypeScript from 'typescript';
import type { Tree } from './devkit.js';

/** The project's own compiler, so that this package needs none. */
function loadTypeScript(): typeof TypeScript {
  return createRequire(resolve('package.json'))('typescript') as typeof TypeScript;
}

/** The source of a Nest module. Edits insert text, and leave the rest as it was written. */
export class ModuleFile {
  private readonly ts = loadTypeScript();

  constructor(
    private readonly tree: Tree,
    readonly path: string,
  ) {}

  get className(): string {
    return this.findModule().className;
  }

  addImport(name: string, specifier: string): void {
    const last = this.parse().statements.findLast(this.ts.isImportDeclaration);
    this.insert(last?.end ?? 0, `\nimport { ${name} } from '${specifier}';`);
  }

  /** Appends to a list in `@Module({ … })`. */
  addTo(key: 'imports' | 'providers', code: string): void {
    const { ts } = this;
    const { metadata } = this.findModule();
    const property = metadata.properties.find(({ name }) => name?.getText() === key);
    if (!property) return this.insert(metadata.properties.pos, `\n  ${key}: [${code}],`);
    if (!ts.isPropertyAssignment(property) || !ts.isArrayLiteralExpression(property.initializer)) {
      throw new Error(
        `${this.path}: "${key}" is not written as a list. Add ${code} to it yourself.`,
      );
    }
    const { elements } = property.initializer;
    const last = elements.at(-1);
    if (!last) return this.insert(elements.pos, `\n    ${code},\n  `);
    const isOnOwnLine = last.getFullText().slice(0, last.getLeadingTriviaWidth()).includes('\n');
    this.insert(last.end, `,${isOnOwnLine ? '\n    ' : ' '}${code}`);
  }

  private findModule(): { className: string; metadata: TypeScript.ObjectLiteralExpression } {
    const { ts } = this;
    for (const declaration of this.parse().statements.filter(ts.isClassDeclaration)) {
      for (const { expression: call } of ts.getDecorators(declaration) ?? []) {
        if (!ts.isCallExpression(call) || call.expression.getText() !== 'Module') continue;
        const metadata = call.arguments.find(ts.isObjectLiteralExpression);
        if (metadata && declaration.name) return { className: declaration.name.text, metadata };
      }
    }
    throw new Error(`${this.path} has no class with @Module({ … }). Import the module yourself.`);
  }

  private parse(): TypeScript.SourceFile {
    const { ts, path } = this;
    return ts.createSourceFile(path, this.tree.readText(path), ts.ScriptTarget.Latest, true);
  }

  private insert(position: number, code: string): void {
    const text = this.tree.readText(this.path);
    this.tree.overwrite(this.path, text.slice(0, position) + code + text.slice(position));
  }
}
