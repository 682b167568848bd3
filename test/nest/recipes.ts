// Guards in the manner of Nest's manual: authentication, roles and rate limiting.
import { createHmac } from 'node:crypto';
import { Injectable, SetMetadata, type ExecutionContext } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { GqlExecutionContext } from '@nestjs/graphql';
import { AuthGuard, PassportStrategy } from '@nestjs/passport';
import { ExtractJwt, Strategy } from 'passport-jwt';
import { requireWithNest } from '../support/commonjs.js';

export const { SkipThrottle, ThrottlerGuard, ThrottlerModule } = (await requireWithNest(
  '@nestjs/throttler',
)) as typeof import('@nestjs/throttler');

const SECRET = 'a secret for tests';

export const Public = () => SetMetadata('isPublic', true);
export const Roles = Reflector.createDecorator<string[]>();

export const contextOf = (host: ExecutionContext) => GqlExecutionContext.create(host).getContext();

export function bearer(claims: object) {
  const encode = (part: object) => Buffer.from(JSON.stringify(part)).toString('base64url');
  const signed = `${encode({ alg: 'HS256' })}.${encode(claims)}`;
  const signature = createHmac('sha256', SECRET).update(signed).digest('base64url');
  return { authorization: `Bearer ${signed}.${signature}` };
}

@Injectable()
export class JwtStrategy extends PassportStrategy(Strategy) {
  constructor() {
    super({ jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken(), secretOrKey: SECRET });
  }

  validate(claims: object) {
    return claims;
  }
}

@Injectable()
export class JwtGuard extends AuthGuard('jwt') {
  constructor(private readonly reflector: Reflector) {
    super();
  }

  override getRequest(host: ExecutionContext) {
    return host.getType() === 'http' ? host.switchToHttp().getRequest() : contextOf(host).req;
  }

  override canActivate(host: ExecutionContext) {
    const targets = [host.getHandler(), host.getClass()];
    return this.reflector.getAllAndOverride('isPublic', targets) || super.canActivate(host);
  }
}

@Injectable()
export class RolesGuard {
  constructor(private readonly reflector: Reflector) {}

  canActivate(host: ExecutionContext) {
    const roles = this.reflector.getAllAndOverride(Roles, [host.getHandler(), host.getClass()]);
    return !roles || roles.includes(contextOf(host).req.user?.role);
  }
}

@Injectable()
export class GqlThrottlerGuard extends ThrottlerGuard {
  override getRequestResponse(host: ExecutionContext) {
    if (host.getType() === 'http') return super.getRequestResponse(host);
    const { req, res } = contextOf(host);
    return { req, res };
  }
}
