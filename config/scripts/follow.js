// Shows another daemon's device on an LED here. When the connection fails, so does the script, and it is restarted.

/** @type {import('pinlane/scripts').Script<import('pinlane/client').ConnectOptions & { device: string }>} */
export default function* ({ devices, options: { device, ...address }, connect }) {
  const mirror = devices.led('mirror').layer('follow', 1);
  const other = yield* connect(address);
  const changes = yield* other.subscribe({ devices: [device], events: ['change'] });
  mirror.set((yield* other.get(device)).value);
  for (;;) mirror.set((yield* changes.receive()).value);
}
