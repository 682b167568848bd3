export interface SchemaChange {
  readonly level: 'breaking' | 'dangerous' | 'safe';
  /** GraphQL Inspector's name for it, such as `FIELD_REMOVED`; or `NAME_MOVED`. */
  readonly type: string;
  readonly message: string;
  readonly path?: string;
  /** For a breaking change: it breaks the operations that use all of these coordinates. */
  readonly breaks?: readonly string[];
}
