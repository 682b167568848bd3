import { randomUUID } from 'node:crypto';
import { open, unlink, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';

const CHUNK_BYTES = 64 * 1024;

/** A file from a multipart request. It can be read any number of times until the request ends. */
export class UploadedFile {
  // Truly private, so that nothing that walks or prints variables reaches the handle.
  readonly #spool: FileHandle;

  private constructor(
    readonly filename: string,
    readonly mimetype: string,
    readonly size: number,
    spool: FileHandle,
  ) {
    this.#spool = spool;
  }

  /** The spool loses its name at once, so not even a crash leaves it behind. */
  static async spool(
    content: AsyncIterable<Buffer>,
    { filename, mimeType }: { filename?: string; mimeType: string },
    directory: string,
  ): Promise<UploadedFile> {
    const path = join(directory, `nest-federation-upload-${randomUUID()}`);
    const spool = await open(path, 'wx+', 0o600);
    try {
      await unlink(path);
      let size = 0;
      for await (const chunk of content) {
        await spool.appendFile(chunk);
        size += chunk.length;
      }
      return new UploadedFile(filename ?? '', mimeType, size, spool);
    } catch (error) {
      await spool.close();
      throw error;
    }
  }

  createReadStream(): Readable {
    return Readable.from(this.chunks(), { objectMode: false });
  }

  async *chunks(): AsyncGenerator<Buffer> {
    for (let position = 0; position < this.size;) {
      const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, this.size - position));
      const { bytesRead } = await this.#spool.read(chunk, 0, chunk.length, position);
      if (bytesRead === 0) throw new Error('An uploaded file is shorter than when it was stored.');
      position += bytesRead;
      yield chunk.subarray(0, bytesRead);
    }
  }

  discard(): Promise<void> {
    return this.#spool.close();
  }
}
