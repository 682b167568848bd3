/**
 * The text of a `multipart/mixed` body of JSON parts. A client sees a part only once the next
 * delimiter has come, so each part brings that with it.
 */
export class MultipartFraming {
  readonly opening: string;
  readonly closing = '--\r\n';

  constructor(
    boundary: string,
    private readonly partType: string,
  ) {
    this.opening = `\r\n--${boundary}`;
  }

  part(json: string): string {
    return `\r\ncontent-type: ${this.partType}\r\n\r\n${json}${this.opening}`;
  }
}
