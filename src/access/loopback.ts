/** Whether a numeric address, as a socket reports it, can be reached from this machine alone. */
export function isLoopback(ip: string | undefined): boolean {
  return ip !== undefined && /^(::1|(::ffff:)?127(\.\d{1,3}){3})$/i.test(ip);
}
