export type Environment = Readonly<Record<string, string | undefined>>;

const REFERENCE = /\$(\$?)\{([A-Za-z_]\w*)(?::-([^{}]*))?\}/g;

/** Fills in `${NAME}` and `${NAME:-default}` as a shell does. `$${NAME}` is the text `${NAME}`. */
export function expandVariables(
  text: string,
  environment: Environment,
): { text: string; unset: string[] } {
  const unset: string[] = [];
  const expanded = text.replace(
    REFERENCE,
    (reference, escaped: string, name: string, fallback: string | undefined) => {
      if (escaped) return reference.slice(1);
      const value = Object.hasOwn(environment, name) ? environment[name] : undefined;
      if (fallback !== undefined) return value || fallback;
      if (value === undefined) unset.push(name);
      return value ?? '';
    },
  );
  return { text: expanded, unset };
}
