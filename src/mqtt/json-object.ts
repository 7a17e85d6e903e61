export type Fields = Readonly<Record<string, unknown>>;

/** The fields of a payload, or undefined unless it is a JSON object. */
export function jsonObject(payload: string): Fields | undefined {
  if (!payload.trimStart().startsWith('{')) return undefined;
  try {
    return JSON.parse(payload) as Fields;
  } catch {
    return undefined;
  }
}
