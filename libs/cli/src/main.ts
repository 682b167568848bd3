#!/usr/bin/env node
import { messageOf } from '../../common/src/index.js';
import { run } from './program.js';

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

run(process.argv.slice(2)).catch((error: unknown) => {
  // A failed start may leave timers and sockets behind, so waiting for them would hang.
  process.stderr.write(`${messageOf(error)}\n`, () =>
    process.stdout.write('', () => process.exit(1)),
  );
});
