import { Injectable } from '@nestjs/common';
import { AdminError, AdminServer, type AdminResponse } from '../admin/index.js';

/** The page runs only its own files, and the browser refuses to turn any string into HTML. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');

const ASSET_PATH = /^(?:[a-z]+\/)?[a-z-]+\.([a-z]+)$/;
const TYPES_BY_EXTENSION: ReadonlyMap<string, string> = new Map([
  ['html', 'text/html; charset=utf-8'],
  ['js', 'text/javascript; charset=utf-8'],
  ['css', 'text/css; charset=utf-8'],
  ['svg', 'image/svg+xml'],
]);

/** Serves the console's files at the root of the admin port. */
@Injectable()
export class ConsolePage {
  constructor(admin: AdminServer) {
    admin.route(
      { method: 'GET', path: '/', handle: () => assetResponse('index.html') },
      {
        method: 'GET',
        path: '/console/assets/:folder/:file',
        handle: ({ params }) => assetResponse(`${params.folder}/${params.file}`),
      },
    );
  }
}

async function assetResponse(path: string): Promise<AdminResponse> {
  const notFound = new AdminError(404, 'The console has no such file.');
  const type = TYPES_BY_EXTENSION.get(ASSET_PATH.exec(path)?.[1] ?? '');
  if (!type) throw notFound;
  const { readAsset } = await import('../assets.js');
  const body = await readAsset(`console/${path}`).catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'ENOENT' ? notFound : error;
  });
  return { body, headers: { 'content-type': type, 'content-security-policy': POLICY } };
}
