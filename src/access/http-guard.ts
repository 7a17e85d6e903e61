// Any web page can make a browser send text of its choosing to a loopback port. What it cannot choose is the first bytes.

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'TRACE', 'PRI'];
// The start of the request line decides: its end can be pushed past any limit with a long path.
const HTTP_OPENINGS = ['CONNECT ', ...METHODS.flatMap((method) => [`${method} /`, `${method} *`, `${method} http:`])];
/** WebRTC's STUN, bare or behind a length, and a TLS handshake. Both carry fields that a page fills in. */
const BINARY_OPENINGS = ['\x00', '\x01', '\x02', '\x16'];
const OPENINGS = [...HTTP_OPENINGS, ...BINARY_OPENINGS];
const LONGEST = Math.max(...OPENINGS.map((opening) => opening.length));

/** Follows one connection. Give it each chunk before acting on the chunk. */
export class HttpGuard {
  #start = '';
  /** `undefined` while the bytes are too few to tell, which is never so once they hold a line end. */
  #isBrowser: boolean | undefined;

  /** True when the connection must be dropped. */
  rejects(chunk: Buffer): boolean {
    if (this.#isBrowser !== undefined) return this.#isBrowser;
    this.#start += chunk.toString('latin1', 0, LONGEST);
    if (OPENINGS.some((opening) => this.#start.startsWith(opening))) this.#isBrowser = true;
    else if (!OPENINGS.some((opening) => opening.startsWith(this.#start))) this.#isBrowser = false;
    return this.#isBrowser ?? false;
  }
}
