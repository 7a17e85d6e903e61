// How C sees memory and numbers its ioctls, on x86, ARM and RISC-V: all little-endian.

const DIRECTIONS = { write: 1, read: 2, both: 3 };

export function ioctlNumber(direction: keyof typeof DIRECTIONS, type: number, number: number, size: number): number {
  return ((DIRECTIONS[direction] << 30) | (size << 16) | (type << 8) | number) >>> 0;
}

export function readCString(buffer: Buffer, offset: number, size: number): string {
  return buffer.toString('utf8', offset, offset + size).split('\0', 1)[0]!;
}
