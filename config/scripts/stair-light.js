// A press switches the light on for a while, and each further press starts that time again.

/** @type {import('pinlane/scripts').Script<{ seconds?: number }>} */
export default function* ({ devices, options: { seconds = 120 }, defer, within, TIMEOUT }) {
  const button = devices.button('landing');
  const light = devices.output('stairs');
  defer(() => light.set(false));
  for (;;) {
    yield* button.events.wait('press');
    light.set(true);
    while ((yield* within(seconds * 1000, button.events.wait('press'))) !== TIMEOUT);
    light.set(false);
  }
}
