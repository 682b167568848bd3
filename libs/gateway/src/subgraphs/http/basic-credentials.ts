/** The value of a Basic authorization header for a URL's user and password, if it has either. */
export function basicCredentials({ username, password }: URL): string | undefined {
  if (!username && !password) return undefined;
  // As in the URL standard, a `%` that starts no escape stands for itself, and an escape is any byte.
  const bytes = `${username}:${password}`.replace(/%([\da-f]{2})/gi, (_escape, hex: string) =>
    String.fromCharCode(parseInt(hex, 16)),
  );
  return `Basic ${Buffer.from(bytes, 'latin1').toString('base64')}`;
}
