// The ways to write a pin.

export type PinName =
  | { readonly form: 'header'; readonly header?: string; readonly position: number }
  | { readonly form: 'soc'; readonly gpio: number }
  | { readonly form: 'bank'; readonly bank: number; readonly line: number }
  | { readonly form: 'chip'; readonly chip: string; readonly offset: number }
  | { readonly form: 'label'; readonly label: string; readonly offset: number }
  | { readonly form: 'name'; readonly name: string };

export function parsePin(pin: string | number): PinName {
  const text = String(pin).trim();
  let match = /^(?:(?:gpio|bcm)[ _-]?)?(\d+)$/i.exec(text);
  if (match) return { form: 'soc', gpio: Number(match[1]) };
  match = /^([pj]\d+)[ _.:-](\d+)$/i.exec(text);
  if (match) return { form: 'header', header: match[1]?.toUpperCase(), position: Number(match[2]) };
  match = /^pin[ _-]?(\d+)$/i.exec(text);
  if (match) return { form: 'header', position: Number(match[1]) };
  match = /^gpio(\d)[_.](\d+)$/i.exec(text);
  if (match) return { form: 'bank', bank: Number(match[1]), line: Number(match[2]) };
  match = /^(?:\/dev\/)?gpiochip(\d+)\s*[: ]\s*(\d+)$/i.exec(text);
  if (match) return { form: 'chip', chip: `gpiochip${Number(match[1])}`, offset: Number(match[2]) };
  match = /^(.+):(\d+)$/.exec(text);
  if (match) return { form: 'label', label: match[1]!, offset: Number(match[2]) };
  return { form: 'name', name: text };
}

/** One spelling for each way to name a pin: `p8.07` is `P8_7`, `gpio 17` is `GPIO17`, `"158"` is 158. */
export function normalizePin(pin: string | number): string | number {
  const name = parsePin(pin);
  switch (name.form) {
    case 'soc':
      return /^\s*\d/.test(String(pin)) ? name.gpio : `GPIO${name.gpio}`;
    case 'header':
      return name.header ? `${name.header}_${name.position}` : `PIN${name.position}`;
    case 'bank':
      return `GPIO${name.bank}_${name.line}`;
    case 'chip':
      return `${name.chip}:${name.offset}`;
    case 'label':
    case 'name':
      return String(pin).trim();
  }
}

/** Reads `pwmchip0:1`. */
export function parsePwmChannel(text: string): { chip: string; channel: number } | undefined {
  const match = /^pwmchip(\d+)\s*[: ]\s*(\d+)$/i.exec(text.trim());
  return match ? { chip: `pwmchip${Number(match[1])}`, channel: Number(match[2]) } : undefined;
}
