// Any web page can make a browser send text of its choosing to a loopback port. What it cannot choose is the first bytes.

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'TRACE', 'PRI'];
// The start of the request line decides: its end can be pushed past any limit with a long path.
const OPENINGS = ['CONNECT ', ...METHODS.flatMap((method) => [`${method} /`, `${method} *`, `${method} http:`])];
const LONGEST = Math.max(...OPENINGS.map((opening) => opening.length));
/** WebRTC's STUN, bare or behind a length, and a TLS handshake. Both carry fields that a page fills in. */
const BINARY_OPENINGS = [0x00, 0x01, 0x02, 0x16];

/**
 * Whether a connection's first bytes are a browser's. `undefined` means that they are too few to tell,
 * which is never the answer once they hold a line end.
 */
function startsLikeHttp(firstBytes: Buffer): boolean | undefined {
  if (BINARY_OPENINGS.includes(firstBytes[0] ?? -1)) return true;
  const start = firstBytes.toString('latin1', 0, LONGEST);
  if (OPENINGS.some((opening) => start.startsWith(opening))) return true;
  return OPENINGS.some((opening) => opening.startsWith(start)) ? undefined : false;
}

/** Follows one connection. Give it each chunk before acting on the chunk. */
export class HttpGuard {
  #start = Buffer.alloc(0);
  #verdict: boolean | undefined;

  /** True when the connection must be dropped. */
  rejects(chunk: Buffer): boolean {
    if (this.#verdict === undefined) {
      this.#start = Buffer.concat([this.#start, chunk.subarray(0, LONGEST)]);
      this.#verdict = startsLikeHttp(this.#start);
    }
    return this.#verdict === true;
  }
}
