import { readFileSync } from 'node:fs';

/** A page's code blocks that are marked `title="…"`, by title, with each port replaced as given. */
export function examplesOf(
  page: string,
  ports: Record<string, number> = {},
): Record<string, string> {
  const blocks = readFileSync(page, 'utf8').matchAll(/^```\w+ title="(.+)"\n([^]*?)^```$/gm);
  const withPorts = (text: string) =>
    text.replace(/\b\d{4}\b/g, (port) => `${ports[port] ?? port}`);
  return Object.fromEntries(Array.from(blocks, ([, title, text]) => [title, withPorts(text)]));
}
