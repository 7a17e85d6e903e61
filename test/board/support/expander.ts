// A PCA9554 on the kernel's own driver. Behind it is i2c-stub, which only stores registers: the pins are played here.
import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';

const [INPUT, OUTPUT, DIRECTION] = [0, 1, 3];
const BUS = '/sys/bus/i2c/devices/i2c-0';

/** `address` is 0x20 or 0x21. It starts unplugged. */
export function expander(address) {
  if (!existsSync(BUS)) execFileSync('modprobe', ['i2c-stub', 'chip_addr=0x20,0x21']);
  const name = `0-00${address.toString(16)}`;
  const i2c = (tool, ...words) => execFileSync(tool, ['-f', '-y', '0', ...[address, ...words].map(String)]);
  const bit = (register, line) => (Number(i2c('i2cget', register)) >> line) & 1;
  let inputs = 0;
  const chip = {
    pin: (line) => `${name}:${line}`,
    /** Sets what the chip reads on a pin. The stub does not even do that for an output. */
    show(line, level) {
      inputs = (inputs & ~(1 << line)) | (level << line);
      i2c('i2cset', INPUT, inputs);
    },
    /** The level at which the chip drives a pin, if it does. */
    driven: (line) => (bit(DIRECTION, line) ? undefined : bit(OUTPUT, line)),
    /** As after a loss of power: all pins are inputs, and low. */
    reset() {
      inputs = 0;
      i2c('i2cset', DIRECTION, 0xff);
      i2c('i2cset', INPUT, 0);
    },
    plug() {
      chip.reset();
      writeFileSync(`${BUS}/new_device`, `pca9554 ${address}`);
    },
    unplug: () => existsSync(`${BUS}/${name}`) && writeFileSync(`${BUS}/delete_device`, String(address)),
  };
  return chip;
}
