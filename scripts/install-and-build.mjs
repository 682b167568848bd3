// Lets `npm start` and `npm test` be the first command in a fresh clone. Node alone must run it.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

function npm(command) {
  const { status } = spawnSync(`npm ${command}`, { shell: true, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const needed = Object.keys({ ...dependencies, ...devDependencies });
if (!needed.every((name) => existsSync(`node_modules/${name}/package.json`))) {
  npm('ci --include=dev --ignore-scripts --no-audit --no-fund');
}
npm('run build');
