/** For a response that is sent in pieces, which compressing middleware and nginx would hold back. */
export const UNBUFFERED_HEADERS = {
  'cache-control': 'no-store, no-transform',
  'x-accel-buffering': 'no',
} as const;

/** Reads a body to its end, or throws `tooLarge()` as soon as it passes `maxBytes`. */
export async function readWhole(
  body: AsyncIterable<Buffer>,
  maxBytes: number,
  tooLarge: () => Error,
): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
