// `pinlane check`: everything that can be told about a config without touching hardware.
import { defaultConfigFile } from '../../access/locations.js';
import { configAsData, describeConfig } from '../../config/describe.js';
import type { Config } from '../../config/types.js';
import { checkFile } from '../../daemon/check-file.js';
import { linesOf } from '../../devices/declarations.js';
import { formatProblem } from '../../toml/config-error.js';

const EXIT_BAD_CONFIG = 78;

export interface CheckOptions {
  readonly file?: string;
  readonly json?: boolean;
}

export async function check({ file = defaultConfigFile(), json }: CheckOptions): Promise<number> {
  const { config, problems, warnings } = await checkFile(file);
  if (json) {
    const understood = config ? configAsData(config) : { file };
    console.log(JSON.stringify({ ok: config !== undefined, ...understood, problems, warnings }, undefined, 2));
  } else {
    if (config) console.log(`${describeConfig(config)}\n\n${formatProblem(file, { message: 'OK' })}${caveat(config)}`);
    for (const problem of problems) console.error(formatProblem(file, problem));
    for (const warning of warnings) {
      console.error(formatProblem(file, { ...warning, message: `Warning: ${warning.message}` }));
    }
  }
  return config ? 0 : EXIT_BAD_CONFIG;
}

function caveat({ board, devices }: Config): string {
  const wired = devices.flatMap(linesOf).some(({ source }) => source.type === 'pin' || source.type === 'pwm');
  return board === 'auto' && wired
    ? '. Name the board, such as board = "beaglebone", to have its pins checked too.'
    : '';
}
