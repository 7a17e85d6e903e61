import assert from 'node:assert/strict';
import { eventually } from '../../support/eventually.js';
import { startBoard, toml } from '../support/board.js';
import { stallable, whileBusy } from '../support/stall.js';
import { resetWires, wire } from '../support/wires.js';

describe('edges on the character device, through the daemon', () => {
  const [meter, door] = [wire(0, 20), wire(0, 21)];
  let board;

  before(async () => {
    board = await startBoard({
      config: toml({
        'inputs.meter': { pin: meter.pin, backend: 'cdev' },
        'inputs.door': { pin: door.pin, backend: 'cdev' },
      }),
      nodeArgs: stallable(1500),
    });
  });

  after(async () => {
    await board?.stop();
    resetWires(meter, door);
  });

  /** What the meter has gained once `sent` edges are accounted for. */
  async function counting(sent, send) {
    meter.drive(0);
    const before = await eventually(async () => {
      const snapshot = await board.client.get('meter');
      return snapshot.value === 0 && snapshot;
    });
    await send();
    const gained = async () => {
      const { edges, lost, value } = await board.client.get('meter');
      return { edges: edges - before.edges, lost: lost - before.lost, value };
    };
    // On a time-out, the caller's assertion shows the numbers.
    await eventually(() => gained().then(({ edges, lost }) => edges + lost >= sent)).catch(() => {});
    return gained();
  }

  it('counts 10,000 of 10,000 sent with pauses of 200 µs', async () => {
    assert.deepEqual(await counting(10_000, () => meter.pulse(10_000, 200)), { edges: 10_000, lost: 0, value: 0 });
  });

  it('counts 100 of 100 sent while the main thread is busy for 1.5 s', async () => {
    const gained = await counting(100, () => whileBusy(board, () => meter.pulse(100, 200)));
    assert.deepEqual(gained, { edges: 100, lost: 0, value: 0 });
  });

  it("accounts for all that overflow the kernel's buffer while the process is stopped", async () => {
    const { edges, lost, value } = await counting(3001, async () => {
      board.process.kill('SIGSTOP');
      await meter.pulse(3001, 0);
      board.process.kill('SIGCONT');
    });
    assert.deepEqual([edges + lost, lost > 0, value], [3001, true, 1]);
  });

  it('accounts for a flood past every buffer, and loses nothing of another line to it', async () => {
    const { edges, lost, value } = await counting(20_001, () =>
      whileBusy(board, async () => {
        await meter.pulse(20_001, 0);
        await door.pulse(7, 200);
      }),
    );
    assert.deepEqual([edges + lost, lost > 0, value], [20_001, true, 1]);
    const other = await board.client.get('door');
    assert.deepEqual([other.edges, other.lost, other.value], [7, 0, 1]);
  });
});
