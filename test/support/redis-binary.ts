import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { debianPackages } from './debian-packages.js';

export interface RedisBinary {
  command: string;
  env: NodeJS.ProcessEnv;
}

/** REDIS_SERVER, else the machine's own server, else Debian's packages unpacked under .cache/. */
export function redisBinary(): RedisBinary {
  const { env } = process;
  const names = env.REDIS_SERVER ? [env.REDIS_SERVER] : ['redis-server', 'valkey-server'];
  const command = names.find((name) => spawnSync(name, ['--version'], { env }).status === 0);
  if (command) return { command, env };
  if (env.REDIS_SERVER) throw new Error(`REDIS_SERVER (${env.REDIS_SERVER}) does not run.`);

  try {
    const unpacked = debianPackages('redis', ['redis-server', 'redis-tools']);
    const binary = { command: join(unpacked.root, 'usr/bin/redis-server'), env: unpacked.env };
    execFileSync(binary.command, ['--version'], { env: binary.env, stdio: 'pipe' });
    return binary;
  } catch (cause) {
    throw new Error(
      'These tests need redis-server, and apt could not supply it. Install Redis (on macOS: brew install redis), or set REDIS_SERVER to its path.',
      { cause },
    );
  }
}
