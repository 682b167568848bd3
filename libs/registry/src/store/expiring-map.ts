/** Values that may expire, as Redis keys do. */
export class ExpiringMap<Value> {
  private readonly values = new Map<string, Value>();
  private readonly deadlines = new Map<string, number>();

  get(key: string): Value | undefined {
    return (this.deadlines.get(key) ?? Infinity) > Date.now() ? this.values.get(key) : undefined;
  }

  set(key: string, value: Value): Value {
    this.values.set(key, value);
    this.deadlines.delete(key);
    return value;
  }

  /** Also frees whatever has expired. */
  expire(key: string, ttlMs: number): void {
    const now = Date.now();
    for (const [expired, deadline] of this.deadlines) {
      if (deadline > now) continue;
      this.values.delete(expired);
      this.deadlines.delete(expired);
    }
    this.deadlines.set(key, now + ttlMs);
  }
}
