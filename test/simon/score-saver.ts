// Run as a child: saves ever higher scores to the folder in argv[2], and prints the log, until it is killed.
import { writeSync } from 'node:fs';
import { Logs } from '../../src/log/logs.js';
import { HighScores } from '../../src/simon/high-scores.js';

const logs = new Logs({ sinks: [({ message }) => writeSync(1, `${message}\n`)] });
const scores = new HighScores(process.argv[2], logs.logger('simon'));
for (let score = (scores.all[0]?.score ?? 0) + 1; ; score++) {
  const settings = { level: 4, variant: 'classic', pace: 'normal' };
  await scores.add({ score, won: false, ...settings, seed: score, date: '', sequence: [0, 1, 2] });
}
