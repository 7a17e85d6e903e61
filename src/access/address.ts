import { isIPv4 } from 'node:net';

export interface Address {
  readonly host: string;
  readonly port: number;
}

const LOOPBACK = '127.0.0.1';

/**
 * Reads `HOST:PORT`, `[IPV6]:PORT`, or a port alone, which means loopback. Port 0 asks for a free one.
 * Undefined if `text` is none of these.
 */
export function parseAddress(text: string): Address | undefined {
  const match = /^(?:(?:\[([\da-f:.]+(?:%[\w.-]+)?)\]|([a-z\d][\w.-]*))?\s*:\s*)?(\d{1,5})$/i.exec(text.trim());
  if (!match) return undefined;
  const [, ipv6, name, port] = match;
  if (Number(port) > 65_535 || (ipv6 !== undefined && !ipv6.includes(':'))) return undefined;
  // The resolver would take "0" or "127.1" too, and the first of those is every interface.
  if (name !== undefined && /^[\d.]+$/.test(name) && !isIPv4(name)) return undefined;
  return { host: (ipv6 ?? name ?? LOOPBACK).toLowerCase(), port: Number(port) };
}

/** The form that `parseAddress` reads, and that fits in a URL. */
export function formatAddress({ host, port }: Address): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}
