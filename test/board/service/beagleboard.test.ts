import assert from 'node:assert/strict';
import { readFileSync, rmSync } from 'node:fs';
import { CONFIG, journal, property, run, shell, soon, systemctl } from '../../kernel/support/service.js';
import { wire } from '../../kernel/support/wires.js';
import { describeBoots } from '../support/boots.js';
import { editConfig, install, play, slowSimonDown, telnet, untilReady } from '../support/game.js';

const gpio = (number) => wire(number >> 5, number % 32);
const pads = [
  { led: gpio(158), button: gpio(139) },
  { led: gpio(162), button: gpio(138) },
  { led: gpio(161), button: gpio(137) },
];

describeBoots(
  'a BeagleBoard C4 with a compiler and no network',
  () => {
    before(async () => {
      // An image that has no group "input", and that exports header pins at boot.
      rmSync('/usr/lib/sysusers.d/udev.conf');
      await run('sh', '-ec', 'groupdel input; udevadm control --reload; chgrp root /dev/input/event*');
      for (const { led, button } of pads) for (const each of [led, button]) each.export();
    });

    it('compiles the sysfs add-on as it installs, and so starts on pins that were exported', async () => {
      assert.match(await install('current'), /pinlane is running/);
      assert.equal(readFileSync(CONFIG, 'utf8'), readFileSync('config/beagleboard.toml', 'utf8'));
      assert.match(await shell('list'), /green +led .* sysfs [^]*green_button .* sysfs /);
    });

    it('reads the user key without a reboot, though the group "input" is new', async () => {
      editConfig('[simon]\n', '[buttons.own_key]\nevdev = "gpio_keys"\ncode = "BTN_EXTRA"\n[simon]\n');
      await systemctl('reload');
      await run('wire', '7', '1');
      await soon(async () => /^own_key pressed/.test(await shell('get own_key')), 'the key to be down');
    });

    after(slowSimonDown);
  },
  () => {
    before(untilReady);

    it('plays Simon on the reference wiring, with nothing started by hand', async () => {
      await play(pads, 3);
      assert.equal(await property('NRestarts'), '0');
    });

    it('tells telnet the score', async () => assert.match(await telnet('simon status'), /score 3, best 3/));

    it('lets telnet switch its LED usr1', async () => {
      for (const level of ['1', '0']) {
        await telnet(`set status ${level === '1' ? 'on' : 'off'}`);
        await soon(async () => (await run('wire', '149')) === level, `GPIO 149 to be ${level}`);
      }
    });

    it('is made safe after SIGKILL', async () => {
      await shell('mode idle\nset green on');
      assert.equal(pads[0].led.level(), 1);
      process.kill(Number(await property('MainPID')), 'SIGKILL');
      await soon(async () => /^green: off/m.test(await journal('--boot')), '`pinlane safe` to report');
      await systemctl('stop');
      assert.equal(pads[0].led.level(), 0);
    });
  },
);
