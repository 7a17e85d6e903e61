/** Makes Node.js read the system's time zone again, which it does only when `TZ` is set or deleted. */
export function rereadTimeZone(): void {
  const { TZ } = process.env;
  process.env.TZ = TZ ?? 'UTC';
  if (TZ === undefined) delete process.env.TZ;
}
