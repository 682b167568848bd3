import { AdminError } from '../admin-route.js';

type Body = Record<string, unknown>;

export interface Submission {
  readonly name: string;
  readonly version: string;
  readonly document: string;
  readonly url?: string;
}

export function readSubmission(body: Body): Submission {
  assertOnlyKeys(body, ['name', 'version', 'type_defs', 'url']);
  const submission = { ...readPin(body), document: readText(body, 'type_defs', 1, Infinity) };
  if (body.url === undefined || body.url === null || body.url === '') return submission;
  const url = readText(body, 'url', 1, 255);
  if (!URL.canParse(url)) throw invalid('url', 'must be a valid URL');
  return { ...submission, url };
}

/** Version labels by service name. */
export function readPins(body: Body): Map<string, string> {
  assertOnlyKeys(body, ['services']);
  const { services = [] } = body;
  if (!Array.isArray(services)) throw invalid('services', 'must be a list');
  const pins = new Map<string, string>();
  for (const service of services) {
    const { name, version } = readPin(Object(service) as Body);
    if (pins.has(name)) throw invalid('services', `lists "${name}" twice`);
    pins.set(name, version);
  }
  return pins;
}

export function readPersistedQuery(body: Body): { key: string; value: string } {
  assertOnlyKeys(body, ['key', 'value']);
  return { key: readText(body, 'key', 1, 100), value: readText(body, 'value', 1, Infinity) };
}

export function readText(body: Body, key: string, min: number, max: number): string {
  const value = body[key];
  if (value === undefined || value === null) throw invalid(key, 'is required');
  if (typeof value !== 'string') throw invalid(key, 'must be a string');
  if (value.length < min) throw invalid(key, `must be at least ${min} characters long`);
  if (value.length > max) throw invalid(key, `must be at most ${max} characters long`);
  return value;
}

function readPin(body: Body): { name: string; version: string } {
  return { name: readText(body, 'name', 3, 200), version: readText(body, 'version', 1, 100) };
}

function assertOnlyKeys(body: Body, known: readonly string[]): void {
  const unknown = Object.keys(body).find((key) => !known.includes(key));
  if (unknown !== undefined) throw invalid(unknown, `is not allowed. Send: ${known.join(', ')}`);
}

function invalid(key: string, reason: string): AdminError {
  const message = `"${key}" ${reason}.`;
  return new AdminError(400, message, [{ message, path: [key] }]);
}
