/** Settings as code gives them: every key is optional, and a number may be text, such as "5s". */
export type SettingsInput<Value> = Value extends number
  ? number | string
  : Value extends readonly (infer Item)[]
    ? readonly SettingsInput<Item>[]
    : Value extends object
      ? { [Key in keyof Value]?: SettingsInput<Value[Key]> }
      : Value;
