import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CACHE = fileURLToPath(new URL('../../.cache', import.meta.url));
const UNPACKED = join(CACHE, 'redis');

export interface RedisBinary {
  command: string;
  env: NodeJS.ProcessEnv;
}

/** REDIS_SERVER, else the machine's own server, else Debian's packages unpacked under .cache/. */
export function redisBinary(): RedisBinary {
  const { env } = process;
  const installed = (env.REDIS_SERVER ? [env.REDIS_SERVER] : ['redis-server', 'valkey-server'])
    .map((command) => ({ command, env }))
    .find(runs);
  if (installed) return installed;
  if (env.REDIS_SERVER) throw new Error(`REDIS_SERVER (${env.REDIS_SERVER}) does not run.`);

  try {
    if (!existsSync(UNPACKED)) unpackDebianPackages();
    const binary = unpackedBinary();
    execFileSync(binary.command, ['--version'], { env: binary.env, stdio: 'pipe' });
    return binary;
  } catch (cause) {
    throw new Error(
      'These tests need redis-server, and apt could not supply it. Install Redis (on macOS: brew install redis), or set REDIS_SERVER to its path.',
      { cause },
    );
  }
}

function runs({ command, env }: RedisBinary) {
  return spawnSync(command, ['--version'], { env }).status === 0;
}

function unpackedBinary(): RedisBinary {
  const libraries = ['usr/lib', 'lib']
    .map((folder) => join(UNPACKED, folder))
    .filter((folder) => existsSync(folder))
    .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)));
  return {
    command: join(UNPACKED, 'usr/bin/redis-server'),
    env: { ...process.env, LD_LIBRARY_PATH: libraries.join(':') },
  };
}

/** Needs no root and takes no system lock, so parallel workers may all try; one rename wins. */
function unpackDebianPackages() {
  mkdirSync(CACHE, { recursive: true });
  const work = mkdtempSync(join(CACHE, 'redis-download-'));
  const [lists, archives, root] = ['lists', 'archives', 'root'].map((name) => join(work, name));
  const options = [
    `Dir::State::Lists=${lists}`,
    `Dir::Cache=${work}`,
    `Dir::Cache::Archives=${archives}`,
    'Debug::NoLocking=true',
    'APT::Install-Recommends=false',
  ].flatMap((option) => ['-o', option]);
  const apt = (...words: string[]) =>
    execFileSync('apt-get', [...options, ...words], { stdio: 'pipe', timeout: 300_000 });
  try {
    for (const folder of [lists, archives]) mkdirSync(join(folder, 'partial'), { recursive: true });
    apt('update');
    apt('install', '--yes', '--download-only', '--reinstall', 'redis-server', 'redis-tools');
    for (const name of readdirSync(archives).filter((file) => file.endsWith('.deb'))) {
      execFileSync('dpkg-deb', ['--extract', join(archives, name), root]);
    }
    renameSync(root, UNPACKED);
  } catch (error) {
    if (!existsSync(UNPACKED)) throw error;
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}
