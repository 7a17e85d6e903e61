// A pedestrian crossing. Cars get at least 10 s of green, and a press during that time is remembered.

/** @type {import('pinlane/scripts').Script} */
export default function* ({ devices, all, sleep }) {
  function show(/** @type {string[]} */ ...lit) {
    for (const name of ['stop', 'caution', 'go', 'walk']) devices.led(name).set(lit.includes(name));
  }
  for (;;) {
    show('go');
    yield* all([sleep(10_000), devices.button('cross').events.wait('press')]);
    show('caution');
    yield* sleep(3000);
    show('stop', 'walk');
    yield* sleep(8000);
    show('stop', 'caution');
    yield* sleep(2000);
  }
}
