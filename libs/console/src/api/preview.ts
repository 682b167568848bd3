// Trying an SDL or an operation on the graph.
import type { Diagnostic } from './graph.js';
import type { Change, NameChange } from './registry.js';

export interface CheckRequest {
  readonly service: string;
  readonly sdl: string;
}

export interface CheckReport {
  readonly passed: boolean;
  readonly errors: readonly Diagnostic[];
  readonly warnings: readonly Diagnostic[];
  readonly changes: readonly Change[];
  readonly names?: readonly NameChange[];
  readonly usageDays: number;
}

export interface PlanRequest {
  readonly query: string;
  readonly operationName?: string;
  readonly profile?: string;
  readonly variables?: unknown;
}

export interface PlanStep {
  readonly id: number;
  readonly subgraph: string;
  /** The objects that the step completes; empty at the root. */
  readonly path: string;
  readonly dependsOn: readonly number[];
  readonly query: string;
}

export interface PlanError {
  readonly message: string;
  readonly locations?: readonly { readonly line: number; readonly column: number }[];
  readonly extensions?: Readonly<Record<string, unknown>>;
}

export interface PlanPreview {
  readonly steps: readonly PlanStep[];
  readonly errors: readonly PlanError[];
}
