// A handle is an object that stands for something shared. It travels as a ticket, from which the receiver makes its own.

export const TICKET = Symbol('pinlane.ticket');

export interface Ticket {
  readonly kind: string;
  /** Anything that structured clone takes. */
  readonly state: unknown;
}

export interface Handle {
  [TICKET]?: () => Ticket;
}

const makers = new Map<string, (state: never) => object>();

/** Each kind registers itself, so that a thread loads only the kinds that it uses. */
export function defineHandle<State>(kind: string, make: (state: State) => object): void {
  makers.set(kind, make);
}

export function redeem({ kind, state }: Ticket): object {
  const make = makers.get(kind);
  if (!make) throw new TypeError(`A ${kind} arrived in a thread that does not know that kind: import 'pinlane/lanes'.`);
  return make(state as never);
}
