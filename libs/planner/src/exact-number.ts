/** A JSON number that a JavaScript number would not give back digit for digit. */
export class ExactNumber {
  constructor(readonly text: string) {}

  /** A plain number wherever that loses nothing. */
  static read(text: string): number | ExactNumber {
    const number = Number(text);
    return String(number) === text ? number : new ExactNumber(text);
  }

  get isInteger(): boolean {
    return /^-?\d+$/.test(this.text);
  }

  /** For those who print it with JSON.stringify, the nearest number is the best there is. */
  toJSON(): number {
    return Number(this.text);
  }
}
