import { Injectable } from '@nestjs/common';
import type { PreparedOperation } from '../../../../planner/src/index.js';
import { getOrCreate } from '../../../../supergraph/src/index.js';
import { isAboutDocument, type GatewayRequest } from '../../core/index.js';
import { OperationEnhancers, PassedGuards, type Handler } from '../../nest-internals/index.js';
import { OperationPreviews, type OperationPreview } from '../operation-previews.js';
import type { OperationCheck } from '../operation-stages.js';
import { asOperation, FieldHandlers } from './field-handlers.js';
import { GuardRun, type Subject } from './guard-run.js';
import { OperationOutline } from './operation-outline.js';
import type { RequestedField } from './resolver-arguments.js';

/** An operation that the guards have let in, as interceptors are to see it. */
interface Admission {
  readonly handler: Handler;
  readonly field: RequestedField | undefined;
  /** Asks the guards again if what runs is not what they saw, as when a plugin gave the text. */
  readonly check: OperationCheck;
}

/** Puts an operation's root fields before the app's global guards. All must pass. */
@Injectable()
export class OperationGuards {
  private readonly outlines = new WeakMap<PreparedOperation, OperationOutline>();

  constructor(
    private readonly enhancers: OperationEnhancers,
    private readonly previews: OperationPreviews,
    private readonly handlers: FieldHandlers,
    private readonly passed: PassedGuards,
  ) {}

  /** Rejects with a guard's exception. */
  async admit(request: GatewayRequest): Promise<Admission> {
    let missing: unknown;
    const preview = await this.previews
      .of(request)
      .catch((error: unknown) => void (missing = error));
    const { plain } = this.handlers;
    const guards = await this.enhancers.guardsFor(request);
    const runs = guards.map((guard) => new GuardRun(guard, request, plain, this.passed));
    const askAll = async (subjects: readonly Subject[]): Promise<void> => {
      for (const run of runs) for (const subject of subjects) await run.ask(subject);
    };

    const subjects = preview ? this.subjectsOf(preview) : [{ handler: plain }];
    await askAll(subjects).catch((error: unknown) => {
      // The unknown hash may stand for an open field. Told so, the client sends the text.
      throw this.handlers.hasAny && isAboutDocument(missing) ? missing : error;
    });
    const [first] = subjects;
    return {
      handler: subjects.length === 1 && !first.isResolver ? first.handler : plain,
      field: first.field,
      check: (actual) => (isSame(actual, preview) ? undefined : askAll(this.subjectsOf(actual))),
    };
  }

  private subjectsOf(preview: OperationPreview): Subject[] {
    const { graph, operation } = preview;
    const { handlers } = this;
    const outline = getOrCreate(
      this.outlines,
      operation,
      () => new OperationOutline(graph.supergraph, operation),
    );
    const subjects = outline.rootFields.flatMap((root): Subject[] => {
      const field = { preview, outline, root };
      const [decorated, resolver] = [handlers.decoratedFor(root), handlers.resolverFor(root)];
      if (decorated) return [{ field, handler: decorated }];
      return [{ field, handler: resolver ?? handlers.plain, isResolver: resolver !== undefined }];
    });
    if (subjects.length === 0) {
      subjects.push({ field: { preview, outline }, handler: handlers.plain });
    }
    if (!outline.mayCallSubgraph || subjects.some(({ isResolver }) => !isResolver)) return subjects;
    // A guard may heed only `GatewayOperation`, and must not miss a call to a subgraph.
    return subjects.map((subject) => ({
      ...subject,
      handler: asOperation(subject.handler),
      standsIn: true,
    }));
  }
}

function isSame(
  { graph, operation }: OperationPreview,
  seen: OperationPreview | undefined,
): boolean {
  return (
    graph.supergraph === seen?.graph.supergraph &&
    operation.source.query === seen.operation.source.query &&
    operation.name === seen.operation.name
  );
}
