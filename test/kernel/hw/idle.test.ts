import { eventually } from '../../support/eventually.js';
import { assertFallsQuiet } from '../../support/wake-ups.js';
import { startBoard, toml } from '../support/board.js';
import { resetWires, wire } from '../support/wires.js';

describe('an idle daemon on real pins', () => {
  it('never wakes with the default back ends, also after edges', async () => {
    const [door, relay] = [wire(2, 0), wire(2, 1)];
    const config = toml({ 'inputs.door': { pin: door.pin }, 'outputs.relay': { pin: relay.pin, initial: 'on' } });
    const board = await startBoard({ config });
    try {
      door.drive(1);
      await eventually(async () => (await board.client.get('door')).value === 1);
      await assertFallsQuiet(board.process.pid);
    } finally {
      await board.stop();
      resetWires(door, relay);
    }
  });
});
