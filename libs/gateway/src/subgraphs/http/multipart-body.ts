import { randomUUID } from 'node:crypto';
import { encodeRequest, type SubgraphRequest } from '../../../../executor/src/index.js';
import { SpooledFile } from '../../core/index.js';
import type { RequestBody } from './subgraph-endpoint.js';

type PathsByFile = Map<SpooledFile, string[]>;

/** Apollo Server and HotChocolate refuse a multipart request that has no header like these. */
const PREFLIGHT_HEADERS = ['apollo-require-preflight', 'true', 'graphql-preflight', '1'];

/** The multipart request for a call whose variables hold files; undefined if they hold none. */
export function multipartBody(request: SubgraphRequest): RequestBody | undefined {
  if (!holdsFile(request.variables)) return undefined;
  const pathsByFile: PathsByFile = new Map();
  const variables = takeFiles(
    request.variables,
    'variables',
    pathsByFile,
  ) as typeof request.variables;
  const boundary = randomUUID();
  const pieces = formPieces(boundary, encodeRequest({ ...request, variables }), pathsByFile);
  const length = pieces.reduce(
    (sum, piece) => sum + (piece instanceof SpooledFile ? piece.size : piece.length),
    0,
  );
  return {
    content: readPieces(pieces),
    headers: [
      ...['content-type', `multipart/form-data; boundary=${boundary}`],
      ...['content-length', String(length)],
      ...PREFLIGHT_HEADERS,
    ],
  };
}

function holdsFile(value: unknown): boolean {
  if (value instanceof SpooledFile) return true;
  return typeof value === 'object' && value !== null && Object.values(value).some(holdsFile);
}

/** Copies `value` with null in place of each file: other calls may need the original. */
function takeFiles(value: unknown, path: string, pathsByFile: PathsByFile): unknown {
  if (value instanceof SpooledFile) {
    const paths = pathsByFile.get(value) ?? [];
    paths.push(path);
    pathsByFile.set(value, paths);
    return null;
  }
  if (!holdsFile(value)) return value;
  const take = (item: unknown, key: string | number): unknown =>
    takeFiles(item, `${path}.${key}`, pathsByFile);
  if (Array.isArray(value)) return value.map(take);
  return Object.fromEntries(
    Object.entries(value as object).map(([key, item]) => [key, take(item, key)]),
  );
}

function formPieces(
  boundary: string,
  operations: string,
  pathsByFile: PathsByFile,
): (Buffer | SpooledFile)[] {
  const part = (name: string | number): string =>
    `--${boundary}\r\nContent-Disposition: form-data; name="${name}"`;
  const map = JSON.stringify(Object.fromEntries([...pathsByFile.values()].entries()));
  return [
    `${part('operations')}\r\n\r\n${operations}\r\n${part('map')}\r\n\r\n${map}\r\n`,
    ...[...pathsByFile.keys()].flatMap((file, index) => [
      `${part(index)}; filename="${quoted(file.filename)}"\r\nContent-Type: ${file.mimetype}\r\n\r\n`,
      file,
      '\r\n',
    ]),
    `--${boundary}--\r\n`,
  ].map((piece) => (typeof piece === 'string' ? Buffer.from(piece) : piece));
}

/** Escapes as browsers do, so that a name cannot end its header. */
function quoted(filename: string): string {
  return filename.replace(/["\\\p{Cc}]/gu, encodeURIComponent);
}

async function* readPieces(pieces: (Buffer | SpooledFile)[]): AsyncGenerator<Buffer> {
  for (const piece of pieces) {
    if (piece instanceof SpooledFile) yield* piece.borrowChunks();
    else yield piece;
  }
}
