import { applyEdits, modify, parse, type JSONPath } from 'jsonc-parser';
import type { Tree } from './devkit.js';

const FORMAT = { formattingOptions: { insertSpaces: true, tabSize: 2 } };

/** A JSON file whose comments and order survive edits. The first edit creates it. */
export class JsonFile<Content> {
  constructor(
    private readonly tree: Tree,
    readonly path: string,
  ) {}

  get content(): Partial<Content> {
    return (parse(this.text) ?? {}) as Partial<Content>;
  }

  set(path: JSONPath, value: unknown): void {
    const { tree, text } = this;
    const edited = applyEdits(text, modify(text, path, value, FORMAT));
    if (tree.exists(this.path)) tree.overwrite(this.path, edited);
    else tree.create(this.path, edited);
  }

  private get text(): string {
    return this.tree.exists(this.path) ? this.tree.readText(this.path) : '{}\n';
  }
}
