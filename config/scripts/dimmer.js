// One button: a click switches the lamp, and holding it steps through the brightnesses.

/** @type {import('pinlane/scripts').Script} */
export default function* ({ devices, scheduler, sleep, spawnOnSignal }) {
  const button = devices.button('dim');
  const lamp = devices.led('lamp');
  let tenths = 10;
  button.events.connect('click', () => lamp.set(lamp.value > 0 ? 0 : tenths / 10));
  spawnOnSignal(scheduler, button.events.signal('hold'), function* () {
    while (button.value) {
      tenths = (tenths % 10) + 1;
      lamp.set(tenths / 10);
      yield* sleep(300);
    }
  });
  yield* sleep(Infinity); // hooks last only as long as the script
}
