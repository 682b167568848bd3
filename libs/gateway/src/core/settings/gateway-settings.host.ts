import { isDeepStrictEqual } from 'node:util';
import { Logger } from '@nestjs/common';
import { Subject, type Observable } from 'rxjs';
import { CoalescedTask, messageOf, watchFiles } from '../../../../common/src/index.js';
import {
  loadGatewaySettings,
  settingsFileOf,
  type GatewaySettings,
} from '../../../../config/src/index.js';
import { escapeForLog } from '../escape-for-log.js';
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
    this.file = settingsFileOf(options.configFile);
    this.current = this.load();
  }

  /** Each edit, once `current` holds it. */
  get changes$(): Observable<GatewaySettings> {
    return this.changes.asObservable();
  }

  watch(adopt: Adopt): void {
    const { file } = this;
    if (!file) return;
    const reloads = new CoalescedTask(
      () => this.reload(adopt),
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

  private load(): GatewaySettings {
    const { options } = this;
    return loadGatewaySettings({ file: options.configFile, options: settingsIn(options) });
  }

  private async reload(adopt: Adopt): Promise<void> {
    if (!this.stopWatching) return;
    const next = this.load();
    for (const key of keepStartSettings(next, this.current)) {
      this.logger.warn(`The edit to ${key} takes effect at the next start.`);
    }
    const order = (settings: GatewaySettings): string => Object.keys(settings.remoteSchemas).join();
    if (isDeepStrictEqual(next, this.current) && order(next) === order(this.current)) return;
    await adopt(next);
    this.current = next;
    this.changes.next(next);
    this.logger.log(`Settings reloaded from ${this.file}`);
  }
}
