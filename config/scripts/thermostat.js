// Holds a temperature, read from a file in thousandths of a degree, as hwmon and 1-Wire sensors give it.
// If the sensor fails, so does the script: the heater goes off, and the daemon tries again later.
import { readFile } from 'node:fs/promises';

/** @type {import('pinlane/scripts').Script<{ sensor: string, celsius?: number }>} */
export default function* ({ devices, options: { sensor, celsius = 20 }, awaitPromise, defer, sleep, within, TIMEOUT }) {
  const heater = devices.output('heater');
  defer(() => heater.set(false));
  for (;;) {
    const text = yield* within(5000, awaitPromise(readFile(sensor, 'utf8')));
    if (text === TIMEOUT || !/^-?\d+\s*$/.test(text)) throw new Error(`${sensor} gave no temperature.`);
    const degrees = Number(text) / 1000;
    if (Math.abs(degrees - celsius) >= 0.5) heater.set(degrees < celsius);
    yield* sleep(10_000);
  }
}
