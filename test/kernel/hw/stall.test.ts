import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { eventually } from '../../support/eventually.js';
import { record, startBoard, toml } from '../support/board.js';
import { stallable, whileBusy } from '../support/stall.js';
import { resetWires, wire } from '../support/wires.js';

/** So long that the stall begins before it is over, however slow the emulator. */
const DEADLINE_MS = 3000;

describe('a deadline that passes during a stall', () => {
  const kinds = { sysfs: { backend: 'sysfs' }, polled: { backend: 'sysfs', poll: '50ms' }, cdev: { backend: 'cdev' } };
  const buttons = Object.entries(kinds).flatMap(([kind, settings], index) => [
    { name: `${kind}_spike`, line: wire(2, 10 + index), ...settings, debounce: `${DEADLINE_MS}ms` },
    { name: `${kind}_tap`, line: wire(2, 20 + index), ...settings, hold: `${DEADLINE_MS}ms` },
  ]);
  let board;

  before(async () => {
    const tables = buttons.map(({ name, line, ...settings }) => [`buttons.${name}`, { pin: line.pin, ...settings }]);
    board = await startBoard({ config: toml(Object.fromEntries(tables)), nodeArgs: stallable(0) });
  });

  after(async () => {
    await board?.stop();
    resetWires(...buttons.map(({ line }) => line));
  });

  async function whileStopped(_board, send) {
    board.process.kill('SIGSTOP');
    await send();
    board.process.kill('SIGCONT');
  }

  for (const [what, stall] of Object.entries({ 'the main thread': whileBusy, 'the whole process': whileStopped })) {
    it(`of ${what} makes no press of a spike, and no hold of a tap`, async () => {
      const events = await Promise.all(buttons.map(({ name }) => record(board, name)));
      const isTap = (name) => name.endsWith('tap');
      const edgesAtStart = (await board.client.get(buttons[0].name)).edges;
      const allHave = (edges, value) =>
        eventually(async () => {
          for (const button of await board.client.list()) {
            assert.equal(button.edges, edgesAtStart + edges, button.name);
            if (isTap(button.name)) assert.equal(button.value, value, button.name);
          }
          return true;
        }, `${edges} edges on each`);

      for (const { line } of buttons) line.drive(1);
      await allHave(1, 1);
      await stall(board, async () => {
        for (const { line } of buttons) line.drive(0);
        await delay(DEADLINE_MS);
      });
      await allHave(2, 0);
      const gestures = events.map((names) => names.filter((name) => name !== 'change').join());
      assert.deepEqual(
        gestures,
        buttons.map(({ name }) => (isTap(name) ? 'press,release,click' : '')),
      );
    });
  }
});
