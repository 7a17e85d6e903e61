// GPIO lines and PWM channels share one way into sysfs: write a number to `export`, and a folder appears.
import { HardwareError } from '../driver.js';
import { writeAttribute } from './attributes.js';
import { attempt } from './failure.js';
import type { Machine } from './machine.js';
import type { ExportEntry, Ledger } from './ledger.js';
import { whenPermitted } from './permission.js';

export interface ExportRequest {
  readonly where: string;
  readonly control: string;
  readonly number: number;
  readonly output: boolean;
  /** Its folder, while it is exported. */
  readonly find: () => string | undefined;
}

export interface Exported {
  readonly folder: string;
  /** We exported it just now, so it has no settings worth keeping. */
  readonly fresh: boolean;
  /** Somebody else exported it, and it stays exported. */
  readonly adopted: boolean;
  /** Unexports it if it is ours. With `stayDriven`, leaves that to a later run. */
  release(stayDriven: boolean): void;
}

export function exportKey(control: string, number: number): string {
  return `${control}/${number}`;
}

/** Exports or adopts, then runs `setUp`. If that fails, things are left as they were found. */
export async function withExport<T>(
  machine: Machine,
  { where, control, number, output, find }: ExportRequest,
  setUp: (exported: Exported) => Promise<T>,
): Promise<T> {
  const { ledger } = machine;
  const key = exportKey(control, number);
  const earlier = ledger.find<ExportEntry>(key, where);
  const fresh = !find();
  const adopted = !fresh && (earlier?.adopted ?? true);
  const entry: ExportEntry = { kind: 'export', control, number, output, adopted };
  const release = (stayDriven: boolean): void =>
    stayDriven && !adopted ? ledger.leave(key, entry) : unexport(ledger, entry);

  ledger.hold(key, entry);
  try {
    if (fresh) await whenPermitted(machine, () => writeAttribute(`${control}/export`, number));
  } catch (error) {
    ledger.forget(key);
    throw error;
  }
  try {
    const folder = find();
    if (folder) return await setUp({ folder, fresh, adopted, release });
    throw new HardwareError(`${where} was exported, but has no folder in ${control}. Run \`pinlane doctor\`.`);
  } catch (error) {
    release(!fresh);
    throw error;
  }
}

export function unexport(ledger: Ledger, { control, number, adopted }: ExportEntry): void {
  if (!adopted) attempt(() => writeAttribute(`${control}/unexport`, number));
  ledger.forget(exportKey(control, number));
}
