// `npm run test:model` is the long form. SEED and SEQUENCES choose other runs.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Scenario } from './model/scenario.js';
import { config, edges, steps, timelessConfig } from './model/sequences.js';

const numRuns = Number(process.env.SEQUENCES ?? 300);
const seed = Number(process.env.SEED ?? 1);

describe('outputs, on random configs', function () {
  this.timeout(Math.max(numRuns * 1000, 30_000));

  it('keep the seven rules through edges, stalls, commands, reloads, faults, stops, kills and restarts', () =>
    fc.assert(fc.asyncProperty(config, steps, Scenario.play), { seed, numRuns }));

  it('are switched just the same, and in the same order, whether or not the loop stalls', () => {
    async function record(config, edges, stalled) {
      const scenario = new Scenario();
      const seen = [];
      try {
        await scenario.start(config);
        scenario.run.core.devices.events.connect(({ name, event, value }) => seen.push(`${name} ${event} ${value}`));
        await scenario.edges({ edges, stalled });
        await scenario.take({ do: 'wait', ms: 500 });
        return [...seen];
      } finally {
        await scenario.end('stop');
        scenario.board.remove();
      }
    }
    const property = fc.asyncProperty(timelessConfig, edges, async (config, edges) =>
      assert.deepEqual(await record(config, edges, true), await record(config, edges, false)),
    );
    return fc.assert(property, { seed, numRuns: Math.ceil(numRuns / 3) });
  });
});
