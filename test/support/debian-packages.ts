import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CACHE = fileURLToPath(new URL('../../.cache', import.meta.url));

/**
 * Unpacks Debian packages, and those they need that the machine lacks, under .cache/<name>.
 * Gives that folder, and an environment in which its programs find their libraries.
 */
export function debianPackages(name: string, packages: string[]) {
  const root = join(CACHE, name);
  if (!existsSync(root)) unpack(packages, root);
  const libraries = ['usr/lib', 'lib']
    .map((folder) => join(root, folder))
    .filter((folder) => existsSync(folder))
    .flatMap((folder) => readdirSync(folder).map((entry) => join(folder, entry)))
    .flatMap((folder) => [folder, join(folder, 'pulseaudio')]);
  return { root, env: { ...process.env, LD_LIBRARY_PATH: libraries.join(':') } };
}

/** Needs no root and takes no system lock, so parallel workers may all try; one rename wins. */
function unpack(packages: string[], destination: string) {
  mkdirSync(CACHE, { recursive: true });
  const work = mkdtempSync(join(CACHE, 'download-'));
  const [lists, archives, root] = ['lists', 'archives', 'root'].map((name) => join(work, name));
  const options = [
    `Dir::State::Lists=${lists}`,
    `Dir::Cache=${work}`,
    `Dir::Cache::Archives=${archives}`,
    'Debug::NoLocking=true',
    'APT::Install-Recommends=false',
  ].flatMap((option) => ['-o', option]);
  const apt = (...words: string[]) =>
    execFileSync('apt-get', [...options, ...words], { stdio: 'pipe', timeout: 600_000 });
  try {
    for (const folder of [lists, archives]) mkdirSync(join(folder, 'partial'), { recursive: true });
    apt('update');
    apt('install', '--yes', '--download-only', '--reinstall', ...packages);
    for (const name of readdirSync(archives).filter((file) => file.endsWith('.deb'))) {
      execFileSync('dpkg-deb', ['--extract', join(archives, name), root]);
    }
    renameSync(root, destination);
  } catch (error) {
    if (!existsSync(destination)) throw error;
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}
