import assert from 'node:assert/strict';
import { parse, refuses } from './reading.js';

function game(leds, { pad = [], rest = '' } = {}) {
  const devices = leds.map((led, i) => `[leds.${led}]\n[buttons.b${i}]`).join('\n');
  const pads = leds.map((led, i) => `{ led = "${led}", button = "b${i}"${pad[i] ? `, ${pad[i]}` : ''} }`);
  return `${devices}\n[simon]\npads = [${pads.join(',\n')}]\n${rest}`;
}
const names = (count) => Array.from({ length: count }, (_, i) => `l${i}`);

describe('[simon]', () => {
  it('makes Simon the mode, at level 1, with the tones of the toy', () => {
    const { mode, simon } = parse(game(['red_led', 'other']));
    assert.equal(mode, 'simon');
    assert.deepEqual(simon, {
      pads: [
        { led: 'red_led', button: 'b0', key: '1', color: 'red', toneHz: 310 },
        { led: 'other', button: 'b1', key: '2', color: 'green', toneHz: 415 },
      ],
      level: 1,
      variant: 'classic',
      pace: 'normal',
    });
  });

  it('takes its own settings', () => {
    const rest = 'level = 4\nvariant = "Dropout"\npace = "leisurely"\nbuzzer = "z"\n[buzzers.z]';
    const { pads, ...settings } = parse(game(names(2), { pad: ['key = "X", color = "blue", tone = 440'], rest })).simon;
    assert.deepEqual(settings, { level: 4, variant: 'dropout', pace: 'leisurely', buzzer: 'z' });
    assert.deepEqual(pads[0], { led: 'l0', button: 'b0', key: 'x', color: 'blue', toneHz: 440 });
  });

  it('gives eight pads eight keys, colours and tones', () => {
    const { pads } = parse(game(names(8), { pad: ['tone = 310', 'color = "#123456"'] })).simon;
    for (const field of ['key', 'color', 'toneHz']) assert.equal(new Set(pads.map((pad) => pad[field])).size, 8);
  });

  it('needs two to eight pads', () => {
    refuses(game(names(1)), /2 to 8 pads, not 1/);
    refuses(game(names(9)), /2 to 8 pads, not 9/);
    refuses('[simon]', /"pads" is missing/);
    refuses('mode = "simon"', /no \[simon\] table/);
  });

  it('needs pads that share nothing', () => {
    refuses(game(names(2)).replace('button = "b1"', 'button = "b0"'), /^7: simon.pads\[2\].button: Pad 1 has "b0"/);
    refuses(game(names(2), { pad: ['key = "2"'] }), /Pad 1 has "2" already/);
    refuses(game(names(2), { pad: ['key = "x"'], rest: '[buttons.other]\nkey = "x"' }), /already presses "other"/);
  });

  it('needs devices of the right kind', () => {
    refuses(game(names(2)).replace('led = "l0"', 'led = "b0"'), /b0 is a button, not an LED/);
    refuses(game(names(2), { rest: 'buzzer = "beep"\nlevel = 5' }), /Add a table \[buzzers.beep\]/, /from 1 to 4/);
  });
});
