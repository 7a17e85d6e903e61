// Every stored file is a JSON object with a `version`.
import * as v from 'valibot';
import { tryParseJson } from '../text/json.js';

export interface Format<T> {
  readonly version: number;
  /** Checks the file's fields, of this version or an earlier one, and gives the data in today's form. */
  readonly schema: v.GenericSchema<unknown, T>;
  /** It counts for one boot, so it need not outlast a power cut. */
  readonly volatile?: boolean;
  readonly mode?: number;
}

export class NewerFormatError extends Error {}

const VERSIONED = v.object({ version: v.pipe(v.number(), v.integer(), v.minValue(1)) });

/** A table by name. `v.record` would drop a device that is called "constructor". */
export function byName<T>(schema: v.GenericSchema<T>): v.GenericSchema<Record<string, T>> {
  return v.custom((table) => table instanceof Object && Object.values(table).every((item) => v.is(schema, item)));
}

/** Throws unless `value` has that shape. The message names the place, and never shows what is there. */
export function checkShape<T>(schema: v.GenericSchema<unknown, T>, value: unknown): T {
  const { success, output, issues } = v.safeParse(schema, value, { abortEarly: true });
  if (success) return output;
  const place = v.getDotPath(issues[0]);
  throw new Error(place ? `"${place}" is missing or wrong` : 'it has the wrong fields');
}

export function decodeVersioned<T>(text: string, format: Format<T>): T {
  // The parser's own message would quote the file, which may hold a key.
  const fields = tryParseJson(text);
  if (fields === undefined) throw new Error('it is not JSON');
  if (!v.is(VERSIONED, fields)) throw new Error('it has no version');
  if (fields.version > format.version) throw new NewerFormatError(`has format ${fields.version}, from a newer pinlane`);
  return checkShape(format.schema, fields);
}

export function encodeVersioned(data: object, { version }: Format<unknown>): string {
  return `${JSON.stringify({ version, ...data }, null, 2)}\n`;
}
