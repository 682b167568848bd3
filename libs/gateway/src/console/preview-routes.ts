import { Injectable } from '@nestjs/common';
import type { CheckReport, PlanPreview } from '../../../console/src/index.js';
import { previewPlan } from '../../../graph/src/index.js';
import { describePlan, OperationError, type Variables } from '../../../planner/src/index.js';
import { AdminError, AdminServer, readText } from '../admin/index.js';
import { GatewaySettingsHost } from '../core/index.js';
import { LiveGraph, SchemaChecks } from '../schema/index.js';
import { postRoute, type Body } from './api-route.js';
import { servedSupergraph } from './served.js';

/** Tries an SDL or an operation on the graph. Nothing is stored, and no service is called. */
@Injectable()
export class PreviewRoutes {
  constructor(
    admin: AdminServer,
    private readonly graph: LiveGraph,
    private readonly checks: SchemaChecks,
    private readonly settings: GatewaySettingsHost,
  ) {
    admin.route(
      postRoute('check', (body) => this.check(body)),
      postRoute('plan', (body) => this.plan(body)),
    );
  }

  private async check(body: Body<'check'>): Promise<CheckReport> {
    const { supergraphFile, usage, limits } = this.settings.current;
    if (supergraphFile) {
      throw new AdminError(
        409,
        'This gateway serves a supergraph file, so it composes nothing. Check the SDL where that file is built, with `nest-federation compose`.',
      );
    }
    const name = readText(body, 'service', 1, 200);
    const document = readText(body, 'sdl', 1, limits.maxDefinitionBytes);
    const result = await this.checks.check({ name, document }, usage.retentionDays);
    return { ...result, usageDays: usage.retentionDays };
  }

  private plan(body: Body<'plan'>): PlanPreview {
    const { variables = {} } = body;
    if (typeof variables !== 'object' || variables === null || Array.isArray(variables)) {
      throw new AdminError(400, 'The variables must be a JSON object, such as {"full":true}.');
    }
    const optional = (key: keyof typeof body): string | undefined =>
      body[key] ? readText(body, key, 1, 200) : undefined;
    const operation = {
      query: readText(body, 'query', 1, Infinity),
      operationName: optional('operationName'),
      profile: optional('profile'),
      variables: variables as Variables,
    };
    try {
      const plan = previewPlan(servedSupergraph(this.graph), this.settings.current, operation);
      return { steps: describePlan(plan), errors: [] };
    } catch (error) {
      if (!(error instanceof OperationError)) throw error;
      return { steps: [], errors: error.errors };
    }
  }
}
