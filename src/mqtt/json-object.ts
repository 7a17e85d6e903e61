import { tryParseJson } from '../text/json.js';

export type Fields = Readonly<Record<string, unknown>>;

/** The fields of a payload, or undefined unless it is a JSON object. */
export function jsonObject(payload: string): Fields | undefined {
  return payload.trimStart().startsWith('{') ? (tryParseJson(payload) as Fields | undefined) : undefined;
}
