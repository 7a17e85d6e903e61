// Opens a lock for the right sequence of buttons. After a wrong one it ignores them for 5 s.

/** @type {import('pinlane/scripts').Script<{ code: string[] }>} */
export default function* ({ devices, options: { code }, log, sleep, within, Pipe, TIMEOUT }) {
  if (!code?.length) throw new Error('Give it a code: options = { code = ["key1", "key3", "key2"] }');
  const keys = new Pipe(16, { whenFull: 'drop-newest' });
  for (const name of ['key1', 'key2', 'key3']) devices.button(name).events.connect('press', () => keys.trySend(name));
  for (;;) {
    const entered = [yield* keys.receive()];
    while (entered.length < code.length && !entered.includes(TIMEOUT))
      entered.push(yield* within(3000, keys.receive()));
    if (code.every((key, i) => key === entered[i])) {
      yield* devices.output('lock').pulse(3000);
    } else if (!entered.includes(TIMEOUT)) {
      log.warn('wrong code');
      yield* sleep(5000);
    }
    while (keys.tryReceive());
  }
}
