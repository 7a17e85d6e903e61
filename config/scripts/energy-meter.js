// Counts a meter's pulses. Its exported functions can be called: `pinlane ctl call energy.kwh`.
let total = 0;

export function kwh() {
  return Number(total.toFixed(6));
}

/** Sets the count to what the meter's own dial shows. */
export function setTo(/** @type {number} */ reading) {
  if (!Number.isFinite(reading)) throw new Error('Give the reading as a number.');
  total = reading;
}

/** @type {import('pinlane/scripts').Script<{ pulses_per_kwh?: number }>} */
export default function* ({ devices, options: { pulses_per_kwh = 1000 } }) {
  const meter = devices.input('meter');
  for (let counted = meter.count; ; counted = meter.count) {
    yield* meter.events.wait('change');
    total += (meter.count - counted) / pulses_per_kwh;
  }
}
