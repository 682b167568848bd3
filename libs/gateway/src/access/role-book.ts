import { LRUCache } from 'lru-cache/raw';
import { Permissions } from '../../../planner/src/index.js';

/** Bramble's name for the role of a caller who has none. */
const PUBLIC_ROLE = 'public_role';
const MAX_ROLE_SETS = 1000;

/** The `Roles` setting, read once. */
export class RoleBook {
  private readonly roles: ReadonlyMap<unknown, Permissions>;
  private readonly forPublic: Permissions;
  private readonly unions = new LRUCache<string, Permissions>({ max: MAX_ROLE_SETS });

  constructor(roles: Readonly<Record<string, unknown>>) {
    const entries = Object.entries(roles);
    this.roles = new Map(entries.map(([name, json]) => [name, Permissions.parse(json)]));
    this.forPublic = this.roles.get(PUBLIC_ROLE) ?? Permissions.union([]);
  }

  /** Unknown roles are ignored, since tokens also carry other systems' roles. */
  permissionsOf(claim: unknown): Permissions {
    const names: unknown[] = [claim].flat();
    const granted = names.flatMap((name) => this.roles.get(name) ?? []);
    if (granted.length <= 1) return granted[0] ?? this.forPublic;
    const key = [...new Set(granted.map((permissions) => permissions.key))].sort().join();
    let union = this.unions.get(key);
    if (!union) this.unions.set(key, (union = Permissions.union(granted)));
    return union;
  }
}
