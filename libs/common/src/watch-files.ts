import { statSync, type Stats } from 'node:fs';
import { stat } from 'node:fs/promises';

const INTERVAL_MS = 250;

/**
 * Calls `onChange` after any of the files is edited, replaced, deleted or created, and returns a
 * function that stops. Call it before reading them, so that no edit falls in between.
 *
 * It polls, since `fs.watch` misses files replaced through a symbolic link, as in a Kubernetes
 * ConfigMap, and files on network and container mounts.
 */
export function watchFiles(paths: readonly string[], onChange: () => void): () => void {
  let seen = paths.map(signatureNow).join();
  let timer: NodeJS.Timeout | undefined;

  const check = async (): Promise<void> => {
    const signatures = paths.map((path) => stat(path).then(signatureOf, () => ''));
    const current = (await Promise.all(signatures)).join();
    if (!timer) return;
    timer.refresh();
    if (current === seen) return;
    seen = current;
    onChange();
  };
  if (paths.length > 0) timer = setTimeout(() => void check(), INTERVAL_MS).unref();

  return () => {
    clearTimeout(timer);
    timer = undefined;
  };
}

function signatureNow(path: string): string {
  try {
    return signatureOf(statSync(path));
  } catch {
    return '';
  }
}

function signatureOf({ ino, size, mtimeMs, ctimeMs }: Stats): string {
  return `${ino}:${size}:${mtimeMs}:${ctimeMs}`;
}
