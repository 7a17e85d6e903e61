// Ding-dong, and a flashing light for those who cannot hear it. A press during the chime is ignored.

/** @type {import('pinlane/scripts').Script} */
export default function* ({ devices, effects, log }) {
  const bell = devices.button('bell');
  const chime = devices.buzzer('chime');
  const hall = devices.led('hall');
  for (;;) {
    yield* bell.events.wait('press');
    log.info('someone is at the door');
    hall.play(effects.blink(200, 10));
    yield* chime.beep(659, 400);
    yield* chime.beep(523, 600);
  }
}
