// Drives two motors from the keyboard: pinlane run --no-terminal --config config/scripts/robot.toml
// A terminal tells of no key's release, so the motors stop when a held key no longer repeats.

/** @type {Record<string, [left: number, right: number]>} */
const MOVES = { w: [1, 1], s: [-1, -1], a: [-1, 1], d: [1, -1] };
const CTRL_C = '\x03';

/**
 * Runs in a thread of its own, where it sees nothing else of this file.
 * @param {import('pinlane/lanes').Self} self
 * @param {import('pinlane/lanes').Channel<string>} keys
 */
function* readKeys(self, keys) {
  const { readSync } = /** @type {import('node:fs')} */ (self.require('node:fs'));
  const byte = Buffer.alloc(1);
  while ((yield* self.readable(0)) && readSync(0, byte) === 1) yield* keys.send(byte.toString('latin1'));
}

/** @type {import('pinlane/scripts').Script} */
export default function* ({ devices, log, defer, lane, race, within, Channel, TIMEOUT }) {
  function turn(/** @type {string} */ side, direction = 0) {
    const [forward, back] = [devices.output(`${side}_forward`), devices.output(`${side}_back`)];
    // Off before on: both at once would short a simple bridge.
    (direction > 0 ? back : forward).set(false);
    (direction > 0 ? forward : back).set(direction !== 0);
  }
  function* steer() {
    for (let moving = false; ;) {
      const key = yield* within(moving ? 700 : Infinity, keys.receive());
      const move = key === TIMEOUT ? undefined : MOVES[key.toLowerCase()];
      turn('left', move?.[0]);
      turn('right', move?.[1]);
      moving = move !== undefined;
      if (key === CTRL_C) process.kill(process.pid, 'SIGINT');
    }
  }

  if (process.stdin.isTTY) {
    process.stdin.setRawMode(true);
    defer(() => process.stdin.setRawMode(false));
  }
  defer(() => ['left', 'right'].forEach((side) => turn(side)));
  const keys = /** @type {import('pinlane/lanes').Channel<string>} */ (new Channel());
  log.info('hold w, a, s or d to drive; any other key stops; Ctrl-C quits');
  yield* race([steer(), lane(readKeys)(keys).join()]);
  log.warn('there is no keyboard any more. Start the daemon in a terminal.');
}
