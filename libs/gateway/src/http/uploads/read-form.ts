import type { IncomingMessage } from 'node:http';
import { tmpdir } from 'node:os';
import type { Busboy } from 'busboy';
import type { GatewaySettings } from '../../../../config/src/index.js';
import { badRequest, RequestError, SpooledFile } from '../../core/index.js';

export interface Form {
  readonly fields: ReadonlyMap<string, string>;
  readonly files: ReadonlyMap<string, SpooledFile>;
}

/** `operations` and `map`, and room for a few that a form adds by itself. */
const MAX_FIELDS = 8;

/** Reads a multipart body, its files to disk. If it rejects, nothing is left of them. */
export async function readForm(request: IncomingMessage, settings: GatewaySettings): Promise<Form> {
  const { maxFileBytes, maxFiles, directory = tmpdir() } = settings.uploads;
  const parser = await createParser(request, settings);
  const fields = new Map<string, string>();
  const files = new Map<string, SpooledFile>();
  const spooling = new Map<string, Promise<unknown>>();

  const parsed = new Promise<void>((resolve, reject) => {
    const tooMuch = (message: string): void =>
      reject(new RequestError(413, 'LIMIT_EXCEEDED', message));
    const malformed = (error: Error): void => reject(unreadable(error));
    const abandoned = (): void => {
      if (!request.readableEnded) malformed(new Error('The client left'));
    };
    parser.on('field', (name, value, { valueTruncated }) => {
      if (!valueTruncated) return void fields.set(name, value);
      tooMuch(`A form field is over ${settings.limits.maxBodyBytes} bytes (Limits.MaxBodyBytes).`);
    });
    parser.on('file', (name, content, info) => {
      content.on('error', malformed);
      content.on('limit', () =>
        tooMuch(`A file is over ${maxFileBytes} bytes (Uploads.MaxFileBytes).`),
      );
      if (spooling.has(name)) return reject(badRequest(`The form has two files named "${name}".`));
      const spooled = SpooledFile.spool(content, info, directory);
      spooling.set(
        name,
        spooled.then((file) => files.set(name, file), reject),
      );
    });
    parser.on('filesLimit', () =>
      tooMuch(`The form has over ${maxFiles} files (Uploads.MaxFiles).`),
    );
    parser.on('fieldsLimit', () =>
      tooMuch(`The form has over ${MAX_FIELDS} fields that are not files.`),
    );
    parser.on('error', malformed);
    parser.on('finish', () => void Promise.all(spooling.values()).then(() => resolve()));
    if (request.destroyed) abandoned();
    request.once('close', abandoned).pipe(parser);
  });

  try {
    await parsed;
    return { fields, files };
  } catch (error) {
    // The rest is read and dropped, or a client that is still sending would miss the response.
    request.unpipe(parser).resume();
    parser.destroy(new Error('The form was refused'));
    await Promise.all(spooling.values());
    await discardFiles(files);
    throw error;
  }
}

export async function discardFiles(files: Form['files']): Promise<void> {
  await Promise.allSettled([...files.values()].map((file) => file.discard()));
}

async function createParser(
  { headers }: IncomingMessage,
  { uploads, limits }: GatewaySettings,
): Promise<Busboy> {
  const { default: busboy } = await import('busboy');
  try {
    return busboy({
      headers,
      defParamCharset: 'utf8',
      // busboy reports a size limit on reaching it, not on passing it.
      limits: {
        fileSize: uploads.maxFileBytes + 1,
        fieldSize: limits.maxBodyBytes + 1,
        files: uploads.maxFiles,
        fields: MAX_FIELDS,
      },
    });
  } catch (error) {
    throw unreadable(error as Error);
  }
}

function unreadable(error: Error): RequestError {
  return badRequest(`The multipart form cannot be read: ${error.message}.`);
}
