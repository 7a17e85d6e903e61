/** Sorts by the time of the call. The chance in it is for boards without a clock, which all boot at one time. */
export function newRunId(): string {
  const digits = (value: number, length: number): string => Math.floor(value).toString(36).padStart(length, '0');
  return digits(Date.now(), 9) + digits(Math.random() * 36 ** 6, 6);
}
