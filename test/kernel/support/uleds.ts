import { closeSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { read } from './wires.js';

const NAME_SIZE = 64;

/** Adds a real LED class device, which lives until `remove`. */
export function addLed(name, maxBrightness = 255) {
  const folder = `/sys/class/leds/${name}`;
  const description = Buffer.alloc(NAME_SIZE + 4);
  description.write(name);
  description.writeInt32LE(maxBrightness, NAME_SIZE);
  let fd = openSync('/dev/uleds', 'r+');
  writeSync(fd, description);
  return {
    name,
    folder,
    get: (file) => read(`${folder}/${file}`),
    set: (file, value) => writeFileSync(`${folder}/${file}`, String(value)),
    brightness: () => Number(read(`${folder}/brightness`)),
    trigger: () => /\[(.*)\]/.exec(read(`${folder}/trigger`))[1],
    remove() {
      if (fd !== undefined) closeSync(fd);
      fd = undefined;
    },
  };
}
