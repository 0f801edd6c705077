/** Nanoseconds, to three or four figures. */
export function formatTime(nanoseconds: number): string {
  const [unit, size] = nanoseconds >= 1e9 ? ["s", 1e9] : nanoseconds >= 1e6 ? ["ms", 1e6] : ["µs", 1e3];
  return `${Number((nanoseconds / size).toFixed(nanoseconds / size < 100 ? 2 : 1))} ${unit}`;
}
