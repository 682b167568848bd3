import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Browser, type LaunchOptions } from 'playwright-core';
import { debianPackages } from './debian-packages.js';

/** Allow this long for `launchBrowser`: the first run on a machine may download Chromium. */
export const BROWSER_TIMEOUT_MS = 900_000;

const COMMANDS = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

/** CHROMIUM, else the machine's own, else Debian's unpacked under .cache/, else Playwright's. */
export async function launchBrowser(): Promise<Browser> {
  const executablePath = process.env.CHROMIUM ?? onPath();
  if (executablePath) return chromium.launch({ executablePath });
  try {
    return await chromium.launch(fromDebian());
  } catch (debianFailure) {
    try {
      const install = [
        'node_modules/playwright-core/cli.js',
        'install',
        '--only-shell',
        'chromium',
      ];
      execFileSync(process.execPath, install, { stdio: 'pipe', timeout: 300_000 });
      return await chromium.launch();
    } catch (playwrightFailure) {
      throw new Error(
        `These tests need Chromium. Install it, or set CHROMIUM to its path.\napt: ${debianFailure}`,
        { cause: playwrightFailure },
      );
    }
  }
}

function onPath(): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return COMMANDS.flatMap((command) => folders.map((folder) => join(folder, command))).find(
    existsSync,
  );
}

function fromDebian(): LaunchOptions {
  const { root, env } = debianPackages('chromium', [
    'chromium',
    'chromium-common',
    'fonts-dejavu-core',
  ]);
  // A bare machine has no fonts, without which Chromium lays out no text.
  const fonts = join(root, 'fonts.conf');
  writeFileSync(
    fonts,
    `<fontconfig><dir>${root}/usr/share/fonts</dir><cachedir>${root}/font-cache</cachedir></fontconfig>`,
  );
  return {
    executablePath: join(root, 'usr/lib/chromium/chromium'),
    env: { ...env, FONTCONFIG_FILE: fonts },
  };
}
