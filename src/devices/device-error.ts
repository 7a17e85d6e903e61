/** A device is missing, of another kind, or cannot do what was asked. The message is for the user. */
export class DeviceError extends Error {
  override name = 'DeviceError';
}
