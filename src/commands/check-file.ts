import { statSync } from 'node:fs';
import { ConfigError, type ConfigProblem } from '../config/config-error.js';
import { loadConfigText } from '../config/load.js';
import { readConfig } from '../config/parse.js';
import type { Config } from '../config/types.js';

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
