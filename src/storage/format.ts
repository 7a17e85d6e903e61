// Every stored file is a JSON object with a `version`.
import * as v from 'valibot';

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

/** Throws unless `value` has that shape. The message names the place, and never shows what is there. */
export function checkShape<T>(schema: v.GenericSchema<unknown, T>, value: unknown): T {
  const { success, output, issues } = v.safeParse(schema, value, { abortEarly: true });
  if (success) return output;
  const place = v.getDotPath(issues[0]);
  throw new Error(place ? `"${place}" is missing or wrong` : 'it has the wrong fields');
}

export function decodeVersioned<T>(text: string, format: Format<T>): T {
  const fields: unknown = JSON.parse(text);
  if (!v.is(VERSIONED, fields)) throw new Error('it has no version');
  if (fields.version > format.version) throw new NewerFormatError(`has format ${fields.version}, from a newer pinlane`);
  return checkShape(format.schema, fields);
}

export function encodeVersioned(data: object, { version }: Format<unknown>): string {
  return `${JSON.stringify({ version, ...data }, null, 2)}\n`;
}
