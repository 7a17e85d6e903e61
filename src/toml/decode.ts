/**
 * The text of a file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark.
 * Bytes of an older code page become U+FFFD, which is harmless in a comment and reported in a value.
 */
export function decodeText(bytes: Buffer): string {
  const even = (): Buffer => Buffer.from(bytes.subarray(0, bytes.length & ~1));
  // A config starts with an ASCII character, so a zero byte beside it gives away UTF-16 that has no mark.
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return even().toString('utf16le');
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return even().swap16().toString('utf16le');
  return bytes.toString('utf8');
}

/** Drops the byte-order mark and DOS's end-of-file mark, and ends every line with LF. */
export function normalizeText(text: string): string {
  const body = text.endsWith('\x1a') ? text.slice(0, -1) : text;
  return body.replace(/^\uFEFF+/, '').replace(/\r\r\n|\r\n?/g, '\n');
}
