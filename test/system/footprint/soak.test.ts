import assert from 'node:assert/strict';
import { eventually } from '../../support/eventually.js';
import { startSoak } from './soak.js';

const ROUND = { edges: 30_000, connections: 400, reloads: 100 };
/** Compiled code comes and goes. A leak of 12 bytes an edge, 1 kB a connection or 4 kB a reload is more than this. */
const HEAP_NOISE_BYTES = 350_000;
const ROUNDS = 6;

describe('a daemon under wear', () => {
  it('holds no more heap, descriptors, threads or tasks for it', async function () {
    this.timeout(600_000);
    // Optimised code goes on piling up for many rounds, and would hide a small leak.
    const soak = await startSoak(['--no-opt']);
    try {
      await soak.wear(ROUND);
      const first = await soak.holdings();
      // A leak grows in every round; warming up, and filling the log's ring, come to an end.
      const growth = [];
      for (let { heapBytes } = first; growth.length < ROUNDS && !(growth.at(-1) < HEAP_NOISE_BYTES);) {
        await soak.wear(ROUND);
        const before = heapBytes;
        ({ heapBytes } = await soak.holdings());
        growth.push(heapBytes - before);
      }
      assert.ok(growth.at(-1) < HEAP_NOISE_BYTES, `the heap grew by ${growth.join(', ')} bytes`);
      await eventually(async () => {
        const last = await soak.holdings();
        for (const what of ['descriptors', 'threads', 'tasks']) assert.ok(last[what] <= first[what], what);
        return true;
      }, 'the counts to come back');
    } finally {
      await soak.stop();
    }
  });
});
