/** The gateway's own metrics, by their name and labels without the prefix. */
export async function samplesAt(url: string): Promise<Record<string, number>> {
  const text = await (await fetch(url)).text();
  const samples = [...text.matchAll(/^nest_federation_(\S+) (\S+)$/gm)];
  return Object.fromEntries(samples.map(([, name, value]) => [name, Number(value)]));
}
