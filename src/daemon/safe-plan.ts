// What `pinlane safe` must put right, noted while the daemon runs: by the time of a crash, the config file may
// have been edited or broken.
import { rmSync } from 'node:fs';
import path from 'node:path';
import type { BuzzerConfig, Config, LedConfig, OutputConfig } from '../config/types.js';
import { VersionedFile } from '../storage/versioned-file.js';
import { errorMessage } from '../text/error-message.js';

export interface SafePlan {
  /** The config that it came from. */
  readonly file: string;
  readonly board: string;
  readonly devices: readonly (LedConfig | OutputConfig | BuzzerConfig)[];
}

export function planOf({ file, board, devices }: Config): SafePlan {
  const driven = devices.filter(
    (device) => device.kind === 'led' || device.kind === 'output' || device.kind === 'buzzer',
  );
  return { file: path.resolve(file), board, devices: driven.filter(({ source }) => source.type !== 'virtual') };
}

function decode({ file, board, devices }: Readonly<Record<string, unknown>>): SafePlan {
  const isDevice = (device: Partial<OutputConfig> | null): boolean => Boolean(device?.name && device.source?.type);
  if (typeof file === 'string' && typeof board === 'string' && Array.isArray(devices) && devices.every(isDevice)) {
    return { file, board, devices };
  }
  throw new Error('it does not list devices');
}

export class SafePlanFile {
  private readonly file: VersionedFile<SafePlan>;
  private saved: string | undefined;

  constructor(
    stateDir: string,
    private readonly warn: (message: string) => void,
  ) {
    this.file = new VersionedFile(path.join(stateDir, 'safe.json'), { version: 1, decode }, warn);
  }

  load(): SafePlan | undefined {
    return this.file.load();
  }

  async save(plan: SafePlan): Promise<void> {
    const text = JSON.stringify(plan);
    if (text === this.saved) return;
    try {
      await this.file.save(plan);
      this.saved = text;
    } catch (error) {
      this.remove();
      this.warn(`Cannot write ${this.file.file} (${errorMessage(error)}); "pinlane safe" will go by the config file.`);
    }
  }

  /** Leaves alone a plan that another daemon, running or killed, wrote. */
  removeOwn(): void {
    if (this.saved !== undefined) this.remove();
  }

  /** Once the outputs are safe there is nothing to put right, and the config file is the better guide again. */
  remove(): void {
    this.saved = undefined;
    try {
      rmSync(this.file.file, { force: true });
    } catch {
      // On a read-only disk it stays, and still describes this board.
    }
  }
}
