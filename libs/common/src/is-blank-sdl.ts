/** Whether a text has only comments and white space. GraphQL has no empty document, so it would not parse. */
export function isBlankSdl(text: string): boolean {
  return text.replace(/#.*/g, '').trim() === '';
}
