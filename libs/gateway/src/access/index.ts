import { ClaimsPlugin } from './claims.plugin.js';
import { JwtPlugin } from './jwt/jwt.plugin.js';
import { OverrideLabelsPlugin } from './override-labels.plugin.js';
import { PolicyPlugin } from './policy.plugin.js';
import { ProfilePlugin } from './profile.plugin.js';

export const accessProviders = [
  JwtPlugin,
  ClaimsPlugin,
  ProfilePlugin,
  PolicyPlugin,
  OverrideLabelsPlugin,
];
