import type { FileHandle } from 'node:fs/promises';
import { Writable } from 'node:stream';
import { MessageChannel } from 'node:worker_threads';

/**
 * Appends to a file, and frees each chunk once it is written. Left to itself, V8 lets over 60 MB
 * of dead chunks gather before it collects them.
 */
export class SpoolWriter extends Writable {
  size = 0;
  /** Memory that is transferred to a closed port is freed at once. */
  private readonly nowhere = new MessageChannel().port1;

  constructor(private readonly file: FileHandle) {
    super();
    this.nowhere.close();
  }

  override _write(chunk: Buffer, _encoding: string, done: (error?: Error) => void): void {
    this.append(chunk).then(() => done(), done);
  }

  private async append(chunk: Buffer): Promise<void> {
    await this.file.appendFile(chunk);
    this.size += chunk.length;
    // A chunk that is only a view shares its memory with other parts of the form.
    const ownsItsMemory = chunk.length === chunk.buffer.byteLength;
    if (ownsItsMemory) this.nowhere.postMessage(null, [chunk.buffer as ArrayBuffer]);
  }
}
