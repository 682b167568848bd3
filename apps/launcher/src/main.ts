import { randomBytes } from 'node:crypto';
import { choosePorts } from './ports.js';
import { runSamples } from './run-samples.js';
import { printWelcome, untilComposed } from './welcome.js';

const jwtSecret = (process.env.JWT_SECRET ||= randomBytes(32).toString('hex'));
await choosePorts();
await runSamples();
await untilComposed();
await printWelcome(jwtSecret);
