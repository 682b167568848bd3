import { isDeepStrictEqual } from 'node:util';
import { Logger } from '@nestjs/common';
import { Subject, type Observable } from 'rxjs';
import { CoalescedTask, messageOf, watchFiles } from '../../../../common/src/index.js';
import {
  loadGatewaySettings,
  readTextFile,
  settingsFileOf,
  type GatewaySettings,
} from '../../../../config/src/index.js';
import { escapeForLog } from '../escape-for-log.js';
import { refuseDriverOptions } from '../options/driver-options.js';
import { settingsIn, type GatewayModuleOptions } from '../options/gateway.options.js';
import { keepStartSettings } from './start-settings.js';

/** Takes edited settings into use, or throws to refuse them. */
type Adopt = (settings: GatewaySettings) => Promise<void>;

/** The gateway's settings, which follow edits to their file, and the options that only code gives. */
export class GatewaySettingsHost {
  /** Replaced whole on an edit. */
  current: GatewaySettings;

  private readonly changes = new Subject<GatewaySettings>();
  private readonly logger = new Logger('GatewaySettings');
  private readonly file: string | undefined;
  private stopWatching: (() => void) | undefined;

  /** Throws a `SettingsError`. */
  constructor(readonly options: GatewayModuleOptions = {}) {
    refuseDriverOptions(options);
    this.file = settingsFileOf(options.configFile);
    // A worker that replaces another starts as its peers run, whatever the file holds by now.
    const texts = options.workerGroup?.settingsTexts;
    this.current = this.load(texts?.lastGood);
    if (texts) keepStartSettings(this.current, this.load(texts.first));
  }

  /** Each edit, once `current` holds it. */
  get changes$(): Observable<GatewaySettings> {
    return this.changes.asObservable();
  }

  watch(adopt: Adopt): void {
    const { file } = this;
    if (!file) return;
    const reloads = new CoalescedTask(
      () => this.reload(file, adopt),
      (error) => {
        const reason = messageOf(error).replace(/\n\s*/g, ' ');
        this.logger.error(
          escapeForLog(`The edit to ${file} is ignored; the old settings stay. ${reason}`),
        );
      },
    );
    this.stopWatching = watchFiles([file], () => void reloads.request());
    // The file may have been edited while the app was starting.
    void reloads.request();
  }

  stop(): void {
    this.stopWatching?.();
    this.stopWatching = undefined;
  }

  private load(text?: string): GatewaySettings {
    const { options } = this;
    return loadGatewaySettings({ file: options.configFile, text, options: settingsIn(options) });
  }

  private async reload(file: string, adopt: Adopt): Promise<void> {
    if (!this.stopWatching) return;
    const text = readTextFile(file);
    const next = this.load(text);
    for (const key of keepStartSettings(next, this.current)) {
      this.logger.warn(`The edit to ${key} takes effect at the next start.`);
    }
    const order = (settings: GatewaySettings): string => Object.keys(settings.remoteSchemas).join();
    if (isDeepStrictEqual(next, this.current) && order(next) === order(this.current)) return;
    await adopt(next);
    this.current = next;
    this.changes.next(next);
    this.options.workerGroup?.keepSettings(text);
    this.logger.log(`Settings reloaded from ${file}`);
  }
}
