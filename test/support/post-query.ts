/** Posts an operation, and gives the parsed answer. */
export async function postQuery(url: string, query: string, headers = {}): Promise<any> {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify({ query }),
  });
  return response.json();
}
