import assert from 'node:assert/strict';
import { formatProblem } from '../../src/toml/config-error.js';
import { parseConfig, readConfig } from '../../src/config/parse.js';

export const FILE = '/etc/p.toml';

export const parse = (text) => parseConfig(text, FILE);

const lines = (problems) =>
  [...problems].sort((a, b) => a.line - b.line).map((problem) => formatProblem('', problem).slice(1));

/** Each as `LINE: KEY: MESSAGE`. */
export const problemsOf = (text) => lines(readConfig(text, FILE).problems);
export const warningsOf = (text) => lines(readConfig(text, FILE).warnings);

/** Asserts that `text` has these problems and no others. */
export function refuses(text, ...patterns) {
  const problems = problemsOf(text);
  assert.equal(problems.length, patterns.length, `${text}\ngave:\n${problems.join('\n')}`);
  patterns.forEach((pattern, index) => assert.match(problems[index], pattern));
}
