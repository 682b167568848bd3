/** Texts that set `globalThis.escaped` if they reach generated code unquoted, or else break it. */
export const CODE_INJECTIONS = [
  '"]; globalThis.escaped = true; //',
  "'+(globalThis.escaped = true)+'",
  '${(globalThis.escaped = true)}`',
  '\\',
  '\n*/ globalThis.escaped = true; /*\u2028',
];
