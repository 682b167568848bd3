const STORAGE_KEY = 'nest-federation.theme';

/** Sent to the window, for what is painted on a canvas and so does not follow the style sheet. */
export const THEME_EVENT = 'themechange';

/** The page follows the system's theme until the button chooses the other. */
export function startTheme(button: HTMLElement): void {
  const system = matchMedia('(prefers-color-scheme: dark)');
  const systemTheme = (): string => (system.matches ? 'dark' : 'light');
  let chosen = withStorage((storage) => storage.getItem(STORAGE_KEY));
  const otherTheme = (): string => ((chosen || systemTheme()) === 'dark' ? 'light' : 'dark');
  const apply = (): void => {
    document.documentElement.style.colorScheme = chosen ?? '';
    button.textContent = otherTheme() === 'dark' ? 'Dark theme' : 'Light theme';
    dispatchEvent(new Event(THEME_EVENT));
  };
  button.addEventListener('click', () => {
    chosen = otherTheme() === systemTheme() ? '' : otherTheme();
    withStorage((storage) => storage.setItem(STORAGE_KEY, chosen ?? ''));
    apply();
  });
  system.addEventListener('change', apply);
  apply();
}

function withStorage<Result>(use: (storage: Storage) => Result): Result | undefined {
  try {
    return use(localStorage);
  } catch {
    // A browser may block storage, and then the choice lasts until the page is closed.
    return undefined;
  }
}
