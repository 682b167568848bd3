import type { IncomingMessage } from 'node:http';
import { Injectable } from '@nestjs/common';
import { GatewaySettingsHost } from '../../core/index.js';
import { operationsWithFiles } from './place-files.js';
import { discardFiles, readForm } from './read-form.js';

export interface UploadRequest {
  /** What a JSON body would hold, with the files in its variables. */
  readonly operations: unknown;
  /** Frees the files. Call it however the request ends. */
  readonly dispose: () => Promise<void>;
}

/** Reads a request by the GraphQL multipart request specification. */
@Injectable()
export class UploadReader {
  constructor(private readonly settings: GatewaySettingsHost) {}

  /** Throws a `RequestError` for a form that is malformed or past a limit. */
  async read(request: IncomingMessage): Promise<UploadRequest> {
    const form = await readForm(request, this.settings.current);
    const dispose = (): Promise<void> => discardFiles(form.files);
    try {
      return { operations: operationsWithFiles(form), dispose };
    } catch (error) {
      await dispose();
      throw error;
    }
  }
}
