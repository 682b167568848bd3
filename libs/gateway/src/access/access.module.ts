import { Module } from '@nestjs/common';
import { ClaimsPlugin } from './claims.plugin.js';
import { JwtPlugin } from './jwt/jwt.plugin.js';
import { OverrideLabelsPlugin } from './override-labels.plugin.js';
import { PolicyPlugin } from './policy.plugin.js';
import { ProfilePlugin } from './profile.plugin.js';

/** Plugins that work out who the caller is and what it may read. The planner enforces the result. */
@Module({ providers: [JwtPlugin, ClaimsPlugin, ProfilePlugin, PolicyPlugin, OverrideLabelsPlugin] })
export class GatewayAccessModule {}
