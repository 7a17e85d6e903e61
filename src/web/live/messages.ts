import type { FromPage } from '../protocol.js';

const isText = (value: unknown): value is string => typeof value === 'string';
const isOptionalText = (value: unknown): boolean => value === undefined || isText(value);

/** Gives `undefined` for anything that the page would not send. */
export function parseMessage(json: string): FromPage | undefined {
  try {
    const fields = JSON.parse(json) as Record<string, unknown>;
    return isValid(fields) ? (fields as FromPage) : undefined;
  } catch {
    return undefined;
  }
}

function isValid({ type, password, token, id, command, name, line }: Record<string, unknown>): boolean {
  switch (type) {
    case 'hello':
      return isOptionalText(password) && isOptionalText(token);
    case 'run':
      return typeof id === 'number' && (isText(command) || (Array.isArray(command) && command.every(isText)));
    case 'hold':
    case 'release':
      return isText(name);
    case 'complete':
      return isText(line);
    default:
      return false;
  }
}
