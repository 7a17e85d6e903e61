import { eventually } from '../../support/eventually.js';
import { assertFallsQuiet } from '../../support/wake-ups.js';
import { startBoard, toml } from '../support/board.js';
import { resetWires, wire } from '../support/wires.js';

describe('an idle daemon on real pins', () => {
  it('never wakes, on sysfs or in the input lane, also after edges', async () => {
    const wires = { sysfs: wire(2, 0), cdev: wire(2, 1) };
    const tables = Object.entries(wires).map(([backend, { pin }]) => [`inputs.${backend}`, { pin, backend }]);
    const board = await startBoard({ config: toml(Object.fromEntries(tables)) });
    try {
      for (const [name, input] of Object.entries(wires)) {
        input.drive(1);
        await eventually(async () => (await board.client.get(name)).value === 1);
      }
      await assertFallsQuiet(board.process.pid);
    } finally {
      await board.stop();
      resetWires(...Object.values(wires));
    }
  });
});
