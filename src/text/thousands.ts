/** `12,000`. `toLocaleString` would load megabytes of locale data. */
export function withThousands(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}
