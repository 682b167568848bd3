// The parts of Angular's schematics API that are used. The Nest CLI brings the implementation.

export interface Directory {
  visit(visitor: (path: string) => void): void;
}

/** The project's files. Changes reach the disk only if the whole schematic succeeds. */
export interface Tree {
  exists(path: string): boolean;
  readText(path: string): string;
  create(path: string, content: string): void;
  overwrite(path: string, content: string): void;
  getDir(path: string): Directory;
}

export interface SchematicContext {
  readonly logger: { info(message: string): void; warn(message: string): void };
  addTask(task: { toConfiguration(): { name: string; options: object } }): unknown;
}

export type Rule = (tree: Tree, context: SchematicContext) => void;
