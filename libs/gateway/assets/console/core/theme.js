const STORAGE_KEY = 'nest-federation.theme';

/** The page follows the system's theme until the button chooses the other. */
export function startTheme(button) {
  const system = matchMedia('(prefers-color-scheme: dark)');
  const systemTheme = () => (system.matches ? 'dark' : 'light');
  let chosen = withStorage((storage) => storage.getItem(STORAGE_KEY));
  const otherTheme = () => ((chosen || systemTheme()) === 'dark' ? 'light' : 'dark');
  const apply = () => {
    document.documentElement.style.colorScheme = chosen ?? '';
    button.textContent = otherTheme() === 'dark' ? 'Dark theme' : 'Light theme';
  };
  button.addEventListener('click', () => {
    chosen = otherTheme() === systemTheme() ? '' : otherTheme();
    withStorage((storage) => storage.setItem(STORAGE_KEY, chosen));
    apply();
  });
  system.addEventListener('change', apply);
  apply();
}

function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    // A browser may block storage, and then the choice lasts until the page is closed.
    return undefined;
  }
}
