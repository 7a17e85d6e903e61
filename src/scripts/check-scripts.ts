import type { ConfigProblem } from '../toml/config-error.js';
import type { Config } from '../config/types.js';

/** Finds the scripts that are missing, do not parse or have no default export. It runs none of them. */
export async function checkScripts({ scripts }: Config): Promise<ConfigProblem[]> {
  if (scripts.length === 0) return [];
  const { parseEntry, problemOf, readSource } = await import('./script-file.js');
  return scripts.flatMap((script) => {
    try {
      parseEntry(script.file, readSource(script.file));
      return [];
    } catch (error) {
      return [problemOf(script, error)];
    }
  });
}
