// Warns of a door that stays open. The warning is a layer, so afterwards the LED shows what it did before.

/** @type {import('pinlane/scripts').Script<{ seconds?: number }>} */
export default function* ({ devices, options: { seconds = 30 }, effects, log, within, TIMEOUT }) {
  const door = devices.input('door');
  function* until(/** @type {number} */ value) {
    while (door.value !== value) yield* door.events.wait('change');
  }
  for (;;) {
    yield* until(1);
    if ((yield* within(seconds * 1000, until(0))) !== TIMEOUT) continue;
    log.warn(`the door has been open for ${seconds} s`);
    const warning = devices.led('warning').layer('door', 15);
    warning.play(effects.blink(500));
    yield* until(0);
    warning.release();
  }
}
