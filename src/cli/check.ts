// `pinlane check`: everything that can be told about a config without touching hardware.
import { statSync } from 'node:fs';
import { defaultConfigFile } from '../access/locations.js';
import { ConfigError, type ConfigProblem, formatProblem } from '../config/config-error.js';
import { configAsData, describeConfig } from '../config/describe.js';
import { loadConfigText } from '../config/load.js';
import { readConfig } from '../config/parse.js';
import type { Config } from '../config/types.js';

const EXIT_BAD_CONFIG = 78;

export interface CheckOptions {
  readonly file?: string;
  readonly json?: boolean;
}

export interface Verdict {
  /** Absent if there are problems. */
  readonly config?: Config;
  readonly problems: readonly ConfigProblem[];
  readonly warnings: readonly ConfigProblem[];
}

/** All that is wrong with a file, in its order: its keys, pins and rules, and the scripts it names. */
export async function checkFile(file: string): Promise<Verdict> {
  let text: string;
  try {
    text = loadConfigText(file);
  } catch (error) {
    if (error instanceof ConfigError) return { problems: error.problems, warnings: [] };
    throw error;
  }
  const { config, problems, warnings } = readConfig(text, file);
  const all = new ConfigError(file, [...problems, ...missingScripts(config)]).problems;
  return { config: all.length === 0 ? config : undefined, problems: all, warnings };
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
  const wired = devices.some((device) => 'source' in device && ['pin', 'pwm'].includes(device.source.type));
  return board === 'auto' && wired
    ? '. Name the board, such as board = "beaglebone", to have its pins checked too.'
    : '';
}

function missingScripts({ scripts }: Config): ConfigProblem[] {
  return scripts
    .filter(({ file }) => !isFile(file))
    .map(({ name, file, line }) => ({
      line,
      key: `scripts.${name}.file`,
      message: `There is no readable file ${file}. Check the path, which starts at the config's folder.`,
    }));
}

function isFile(file: string): boolean {
  try {
    return statSync(file).isFile();
  } catch {
    return false;
  }
}
