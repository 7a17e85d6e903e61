// How much faster than life a game from the kernel lab replays. Each run is a new process, so none gains from the
// compiler's warmth; the time is the one that `pinlane replay` reports, from opening the trace to the verdict.
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { BIN, ROOT } from '../support/paths.js';

const RUNS = 11;
const TARGET = 100;

const file = process.env.TRACE ?? path.join(ROOT, 'test/trace/lab-game.trace');
const replay = () => JSON.parse(execFileSync(process.execPath, [BIN, 'replay', file, '--json'], { encoding: 'utf8' }));
const reports = Array.from({ length: RUNS }, replay).sort((a, b) => a.elapsedMs - b.elapsedMs);
const { durationMs, elapsedMs, matched } = reports[RUNS >> 1];
const speed = durationMs / elapsedMs;

console.log(`recorded  ${(durationMs / 1000).toFixed(1)} s, ${matched} outputs, all the same in replay`);
console.log(
  `replayed  ${elapsedMs.toFixed(1)} ms (median of ${RUNS}; slowest ${reports.at(-1).elapsedMs.toFixed(1)} ms)`,
);
console.log(`speed     ${Math.round(speed)} times (target: at least ${TARGET}) ${speed >= TARGET ? 'met' : 'MISSED'}`);
