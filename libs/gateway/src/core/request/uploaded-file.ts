import { randomUUID } from 'node:crypto';
import { open, unlink, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import { getDefaultHighWaterMark, Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { SpoolWriter } from './spool-writer.js';

/** A file from a multipart request. It can be read any number of times until the request ends. */
export interface UploadedFile {
  readonly filename: string;
  readonly mimetype: string;
  readonly size: number;
  createReadStream(): Readable;
}

export class SpooledFile implements UploadedFile {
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
    content: Readable,
    { filename, mimeType }: { filename?: string; mimeType: string },
    directory: string,
  ): Promise<SpooledFile> {
    const path = join(directory, `nest-federation-upload-${randomUUID()}`);
    const spool = await open(path, 'wx+', 0o600);
    try {
      await unlink(path);
      const writer = new SpoolWriter(spool);
      await pipeline(content, writer);
      return new SpooledFile(filename ?? '', mimeType, writer.size, spool);
    } catch (error) {
      await spool.close();
      throw error;
    }
  }

  createReadStream(): Readable {
    return Readable.from(copies(this.borrowChunks()), { objectMode: false });
  }

  /**
   * Reads into one buffer, so each chunk lasts only until the next is asked for. Chunks are larger
   * than a socket will queue: a writer that heeds backpressure has sent one before it asks again.
   */
  async *borrowChunks(): AsyncGenerator<Buffer> {
    const buffer = Buffer.allocUnsafe(Math.min(4 * getDefaultHighWaterMark(false), this.size));
    for (let position = 0; position < this.size; position += buffer.length) {
      const length = Math.min(buffer.length, this.size - position);
      const { bytesRead } = await this.#spool.read(buffer, 0, length, position);
      if (bytesRead < length) throw new Error('An uploaded file could not be read back in full.');
      yield buffer.subarray(0, length);
    }
  }

  discard(): Promise<void> {
    return this.#spool.close();
  }
}

async function* copies(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) yield Buffer.from(chunk);
}
