import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';

/** A process of the test's own, in a group with whatever it starts. `env` adds to the test's. */
export function startChild(command: string, args: string[], options: SpawnOptions = {}) {
  const child = spawn(command, args, {
    ...options,
    env: { ...process.env, NO_COLOR: '1', ...options.env },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  let isRunning = true;
  /** The exit code, once every process of the group has closed its output. */
  const ended = once(child, 'close').then(([code]): number | null => {
    isRunning = false;
    return code;
  });
  const stop = async () => {
    if (isRunning) process.kill(-child.pid!, 'SIGTERM');
    await ended;
  };
  return { process: child, output: () => output, ended, stop };
}

export type Child = ReturnType<typeof startChild>;

/** Runs a command to its end and gives its output; throws with the output if it fails. */
export async function run(command: string, args: string[], options: SpawnOptions = {}) {
  const { ended, output } = startChild(command, args, options);
  if ((await ended) !== 0) throw new Error(`${command} ${args.join(' ')} failed:\n${output()}`);
  return output();
}
