import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';

const { values } = parseArgs({
  options: { config: { type: 'string' }, host: { type: 'string' }, port: { type: 'string' } },
});

export const configFile = values.config;
export const config = JSON.parse(readFileSync(configFile, 'utf8'));
export const address = { host: values.host, port: Number(values.port) };
