import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { pinSource } from '../../hw/rig.js';
import { useLab } from '../../kernel/support/linux.js';

describe('a kept output on the character device', () => {
  const lab = useLab();
  const PL061_DIRECTION = '0x9030400';

  it('is off if its chip made the line an input on release, whatever the resistor then shows', async () => {
    // The emulated chip keeps showing the last level, which stands in for a resistor towards "on".
    const source = pinSource('9030000.pl061:5', 'cdev', { activeLow: true, safe: 'keep' });
    (await lab.hardware.openOutput('relay', source, 1)).close();
    // What gpio-omap does itself, and likewise without telling the kernel's own record of the direction.
    execFileSync('busybox', ['devmem', PL061_DIRECTION, '8', '1']);
    assert.equal((await lab.hardware.openOutput('relay', source)).read(), 0);
  });
});
