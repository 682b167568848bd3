import type { ObjectShape, ValueShape } from '../../planner/src/index.js';
import type { ItemBudget } from './context.js';
import { isData, type Data } from './data.js';
import { constructorOf, evaluate, quoted, SCALAR_TESTS } from './generated-code.js';
import { isPrintable } from './leaf-values.js';

/** Shapes data in which nothing went wrong; gives undefined for anything else, which Shaper explains. */
export type CompiledShape = (data: Data, budget: ItemBudget) => Data | undefined;

/** Generating code pays only for a response that is asked for again. */
const RUNS_BEFORE_COMPILING = 2;

const PROGRESS = Symbol('runs, or code');

/** Counts a run. The code is kept on the shape itself, which the plans of one template may share. */
export function codeForShape(
  response: ObjectShape & { [PROGRESS]?: number | CompiledShape },
): CompiledShape | undefined {
  const progress = response[PROGRESS] ?? 0;
  if (typeof progress !== 'number') return progress;
  if (progress >= RUNS_BEFORE_COMPILING) return (response[PROGRESS] = compileShape(response));
  response[PROGRESS] = progress + 1;
  return undefined;
}

/** Writes a function for each object of a response, so that the engine sees fixed keys and layouts. */
export function compileShape(response: ObjectShape): CompiledShape {
  const generator = new ShapeGenerator();
  const entry = generator.object(response);
  const body = `${generator.functions.join('\n')}\nreturn ${entry};`;
  return (
    evaluate<CompiledShape>(body, { sets: generator.sets, isData, isPrintable }) ??
    (() => undefined)
  );
}

class ShapeGenerator {
  readonly functions: string[] = [];
  readonly sets: ReadonlySet<string>[] = [];
  private readonly namesByShape = new Map<object, string>();

  object(shape: ObjectShape): string {
    return this.define(shape, 'o', () => {
      if (shape.fields.some(({ denial, alternatives }) => denial ?? alternatives)) return 'return;';
      const reads = shape.fields.map(({ alias, typeName, value }, index) => {
        if (typeName !== undefined) return `const f${index} = ${quoted(typeName)};`;
        return `v = ${alias === undefined ? 'null' : `o[${quoted(alias)}]`}; ${this.check(value)} const f${index} = v;`;
      });
      const name = `Result${this.functions.length}`;
      this.functions.push(
        constructorOf(
          name,
          shape.fields.map(({ responseKey }) => responseKey),
        ),
      );
      const values = shape.fields.map((_, index) => `f${index}`);
      return `let v;\n${reads.join('\n')}\nreturn new ${name}(${values.join()});`;
    });
  }

  /** A statement that leaves the shaped value in `v`, or returns undefined. */
  private check(shape: ValueShape): string {
    const test = this.test(shape);
    return `if (!(${shape.nonNull ? test : `v === null || (${test})`})) return;`;
  }

  private test(shape: ValueShape): string {
    const shapedBy = (guard: string, name: string): string =>
      `${guard}(v) && (v = ${name}(v, budget)) !== undefined`;
    switch (shape.kind) {
      case 'scalar':
        if (shape.scalar === 'opaque') return 'v != null && isPrintable(v)';
        return SCALAR_TESTS[shape.scalar === 'text' ? 'String' : shape.scalar];
      case 'enum':
        return `sets[${this.sets.push(shape.values) - 1}].has(v)`;
      case 'object':
        return shapedBy('isData', this.object(shape.shape));
      case 'abstract':
        return shapedBy('isData', this.abstract(shape.shapesByTypeName));
      case 'list':
        return shapedBy('Array.isArray', this.list(shape.item));
    }
  }

  private abstract(shapes: ReadonlyMap<string, ObjectShape>): string {
    return this.define(shapes, 'o', () => {
      const cases = [...shapes].map(
        ([name, shape]) => `case ${quoted(name)}: return ${this.object(shape)}(o, budget);`,
      );
      return `switch (o.__typename) {\n${cases.join('\n')}\n}`;
    });
  }

  private list(item: ValueShape): string {
    return this.define(item, 'items', () =>
      [
        'budget.spend(items.length);',
        'const result = items.slice();',
        `for (let i = 0; i < items.length; i++) { let v = items[i]; ${this.check(item)} result[i] = v; }`,
        'return result;',
      ].join('\n'),
    );
  }

  private define(shape: object, parameter: string, body: () => string): string {
    let name = this.namesByShape.get(shape);
    if (name === undefined) {
      this.namesByShape.set(shape, (name = `shape${this.namesByShape.size}`));
      this.functions.push(`function ${name}(${parameter}, budget) {\n${body()}\n}`);
    }
    return name;
  }
}
