// The tables [scripts.NAME].
import type { Section } from '../toml/section.js';
import type { ScriptConfig } from './types.js';
import { fileBeside, isTable, word } from '../toml/values.js';

export function readScripts(root: Section, configFile: string): ScriptConfig[] {
  return root.named('scripts').flatMap((section) => {
    section.checkName(word);
    section.allow(['file', 'options']);
    const file = section.require('file', fileBeside(configFile), '"scripts/doorbell.js"');
    const options = plain(section.section('options')?.values ?? {}) as ScriptConfig['options'];
    return file === undefined ? [] : [{ name: section.name, line: section.line('file'), file, options }];
  });
}

/** The parser's tables have no prototype and its dates are a class of its own; scripts expect neither. */
function plain(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(plain);
  if (value instanceof Date) return value.toISOString();
  return isTable(value) ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, plain(item)])) : value;
}
