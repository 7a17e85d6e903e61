import { writeFileSync } from 'node:fs';

/**
 * A suite that spans reboots: each of `boots` declares the tests of one. The file runs again in every boot, and only
 * the disk remembers. A failure ends the suite with that boot.
 */
export function describeBoots(title, ...boots) {
  const boot = Number(process.env.TWIN_BOOT);
  describe(`${title}, boot ${boot} of ${boots.length}`, function () {
    this.timeout(900_000);
    boots[boot - 1]();
    if (boot < boots.length) after(() => writeFileSync('/run/reboot-required', ''));
  });
}
