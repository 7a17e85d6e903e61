import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { simulate } from '../../src/daemon/scripting/index.js';
import { ROOT, scratchFolder } from '../support/paths.js';

const FOLDER = path.join(ROOT, 'config/scripts');

// follow.js and robot.js need a second daemon and a keyboard: see live-recipes.test.ts.
describe('the recipes', () => {
  let board;
  beforeEach(async () => (board = await simulate({ configFile: path.join(FOLDER, 'recipes.toml') })));
  afterEach(() => board.close());

  it('doorbell chimes once for two quick presses, and flashes', async () => {
    await board.press('bell');
    await board.press('bell');
    await board.advance(5000);
    assert.deepEqual(board.history('chime'), [
      [0, 1],
      [400, 0],
      [400, 1],
      [1000, 0],
    ]);
    assert.equal(board.history('hall').length, 20);
    assert.equal(board.value('hall'), 0);
  });

  it('stair-light counts from the last press', async () => {
    await board.press('landing');
    await board.advance(59_900);
    await board.press('landing');
    await board.advance(600_000);
    assert.deepEqual(board.history('stairs'), [
      [0, 1],
      [180_000, 0],
    ]);
  });

  it('stair-light goes off when the script ends', async () => {
    await board.press('landing');
    await board.close();
    assert.deepEqual(board.history('stairs'), [
      [0, 1],
      [100, 0],
    ]);
  });

  it('door-alarm ignores a short opening, blinks for a long one, and gives the LED back', async () => {
    await board.drive('door', true);
    await board.advance(29_000);
    await board.drive('door', false);
    await board.advance(60_000);
    assert.deepEqual(board.history('warning'), []);
    await board.run('set warning on');
    await board.drive('door', true);
    await board.advance(30_300);
    assert.equal(board.value('warning'), 0);
    await board.drive('door', false);
    await board.advance(1000);
    assert.deepEqual(board.history('warning'), [
      [89_000, 1],
      [119_250, 0],
      [119_300, 1],
    ]);
  });

  it('traffic-light remembers an early press, and never shows walk with go', async () => {
    await board.press('cross');
    await board.advance(120_000);
    assert.deepEqual(board.history('go'), [
      [0, 1],
      [10_000, 0],
      [23_000, 1],
    ]);
    assert.deepEqual(board.history('walk'), [
      [13_000, 1],
      [21_000, 0],
    ]);
  });

  it('dimmer steps while held, and a click brings that brightness back', async () => {
    await board.press('dim', 1700);
    await board.advance(1000);
    await board.press('dim');
    await board.press('dim');
    assert.deepEqual(
      board.history('lamp').map(([, value]) => value),
      [0.1, 0.2, 0.3, 0, 0.3],
    );
  });

  async function enter(...digits) {
    for (const digit of digits) await board.press(`key${digit}`);
  }

  it('code-lock opens for the code, also after an entry that was given up', async () => {
    await enter(1, 3);
    await board.advance(3800);
    await enter(1, 3, 3, 2);
    await board.advance(10_000);
    assert.deepEqual(board.history('lock'), [
      [4300, 1],
      [7300, 0],
    ]);
  });

  it('code-lock ignores even the right code after a wrong one', async () => {
    await enter(1, 2, 3, 2, 1, 3, 3, 2);
    await board.advance(10_000);
    assert.deepEqual(board.history('lock'), []);
    await enter(1, 3, 3, 2);
    assert.equal(board.value('lock'), 1);
  });

  it('energy-meter adds pulses to the reading that it was given', async () => {
    await board.call('energy.setTo', 1200);
    for (let edge = 1; edge <= 500; edge++) await board.drive('meter', edge % 2 === 1);
    assert.equal(await board.run('call energy.kwh'), 1200.25);
    await assert.rejects(board.run('call energy.setTo lots'), /as a number/);
  });

  it('thermostat switches outside a band, and goes off while the sensor fails', async () => {
    const sensor = path.join(scratchFolder(), 'temperature');
    writeFileSync(sensor, '19000\n');
    const config = `[outputs.heater]\n[scripts.t]\nfile = "${FOLDER}/thermostat.js"\noptions = { sensor = "${sensor}" }`;
    const room = await simulate({ config, allowFailures: true });
    const seen = [];
    for (const reading of ['19000', '20400', '20500', '19600', '19500', '', '18000']) {
      writeFileSync(sensor, `${reading}\n`);
      await room.advance(25_000);
      seen.push(room.value('heater'));
    }
    await room.close();
    assert.deepEqual(seen, [1, 1, 0, 0, 1, 0, 1]);
    assert.match(room.log.join('\n'), /thermostat\.js:\d+: .* gave no temperature/);
  });
});
