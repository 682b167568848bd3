import { getOrCreate, type AccessRule } from '../../supergraph/src/index.js';
import type { Variables } from './document/variables.js';
import type { Permissions } from './permissions.js';
import type { Plan } from './plan.js';

/** What a caller has been granted. Whatever is left out is not granted, save `permissions`. */
export interface Access {
  readonly authenticated?: boolean;
  readonly scopes?: ReadonlySet<string>;
  readonly policies?: ReadonlySet<string>;
  /** Without them, roles play no part. */
  readonly permissions?: Permissions;
}

export interface PlanOptions {
  readonly access?: Access;
  /** Whether the client takes a response in parts. */
  readonly defer?: boolean;
  /** The named labels of `@override` that are on. Percentages are drawn for each request. */
  readonly overrideLabels?: ReadonlySet<string>;
}

export interface PlanRequest {
  readonly variables: Variables;
  readonly options: PlanOptions;
  drawnLabels?: Map<string, boolean>;
}

type Decision = string | boolean | null | undefined;

export type Question =
  | { readonly kind: 'defer' | 'permissions' | 'authenticated' }
  | { readonly kind: 'variable' | 'isSet' | 'label'; readonly name: string }
  | { readonly kind: 'rule'; readonly rule: AccessRule };

function decide(question: Question, request: PlanRequest): Decision {
  const { access, defer } = request.options;
  switch (question.kind) {
    case 'variable':
      return request.variables[question.name] as Decision;
    case 'isSet':
      return request.variables[question.name] !== undefined;
    case 'defer':
      return defer === true;
    case 'permissions':
      return access?.permissions?.key;
    case 'authenticated':
      return access?.authenticated === true;
    case 'label':
      return isLabelOn(question.name, request);
    case 'rule': {
      const { kind, anyOf } = question.rule;
      if (kind === 'authenticated') return access?.authenticated === true;
      return anyOf.some((group) => group.every((name) => access?.[kind]?.has(name)));
    }
  }
}

function isLabelOn(label: string, request: PlanRequest): boolean {
  if (!label.startsWith('percent(')) return request.options.overrideLabels?.has(label) === true;
  request.drawnLabels ??= new Map();
  return getOrCreate(
    request.drawnLabels,
    label,
    () => Math.random() * 100 < parseFloat(label.slice(8)),
  );
}

/** The planner's only view of a request, so that a plan is known to suit every request that decides alike. */
export class Decisions {
  readonly trail = new Map<string, readonly [Question, Decision]>();

  constructor(private readonly request: PlanRequest) {}

  ask(question: Question): Decision {
    return getOrCreate(
      this.trail,
      JSON.stringify(question),
      () => [question, decide(question, this.request)] as const,
    )[1];
  }

  permissions(): Permissions | undefined {
    this.ask({ kind: 'permissions' });
    return this.request.options.access?.permissions;
  }
}

interface Branch {
  plan?: Plan;
  question?: Question;
  branches?: Map<Decision, Branch>;
}

const MAX_VARIANTS = 64;

/** The plans of one operation, in a tree of the questions that planning asked. */
export class PlanVariants {
  bytes = 0;
  private root: Branch = {};
  private count = 0;

  find(request: PlanRequest): Plan | undefined {
    let branch: Branch | undefined = this.root;
    while (branch?.question) branch = branch.branches!.get(decide(branch.question, request));
    return branch?.plan;
  }

  add({ trail }: Decisions, plan: Plan): void {
    if (++this.count > MAX_VARIANTS) [this.root, this.count, this.bytes] = [{}, 1, 0];
    let branch = this.root;
    for (const [question, given] of trail.values()) {
      branch.question = question;
      branch = getOrCreate((branch.branches ??= new Map<Decision, Branch>()), given, () => ({}));
    }
    branch.plan = plan;
    this.bytes += plan.bytes;
  }
}
