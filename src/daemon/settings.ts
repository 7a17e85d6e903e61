import type { Address } from '../access/address.js';
import type { Config, Mode } from '../config/types.js';
import type { Logger } from '../log/logger.js';
import { ConfigError, formatProblem } from '../toml/config-error.js';
import { checkFile } from './check-file.js';

/** What the command line says. */
export interface Settings {
  readonly config: string;
  readonly sim: boolean;
  readonly stateDir: string;
  readonly socket: string;
  readonly mode?: Mode;
  readonly telnet?: Address | 'off';
  readonly web?: Address | 'off';
  readonly record?: string;
  /** In MiB. */
  readonly recordLimit?: number;
  /** Take a free port where the configured one is busy. */
  readonly anyPort: boolean;
}

/** The config file, with the flags laid over it. Flags therefore hold across a reload. */
export async function readConfig({ config: file, mode, telnet, web }: Settings, log: Logger): Promise<Config> {
  const { config, problems, warnings } = await checkFile(file);
  if (!config) throw new ConfigError(file, problems);
  for (const warning of warnings) log.warn(formatProblem(file, warning));
  if (mode === 'simon' && !config.simon) {
    throw new ConfigError(file, [{ message: '--mode simon needs pads. Add a [simon] section, or use --mode idle.' }]);
  }
  return {
    ...config,
    ...(mode && { mode }),
    ...(telnet && { shell: { ...config.shell, listen: telnet === 'off' ? undefined : telnet } }),
    ...(web && { web: web === 'off' ? undefined : { hosts: [], ...config.web, listen: web } }),
  };
}
