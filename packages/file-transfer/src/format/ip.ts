/** An IPv4 address as a number. As in U-Boot, what follows the fourth number is ignored, and nonsense gives 0. */
export function parseIp(text = ""): number {
  const parts = /^(\d*)\.(\d*)\.(\d*)\.(\d*)/.exec(text)?.slice(1).map(Number) ?? [];
  return parts.some((part) => part > 255) ? 0 : parts.reduce((address, part) => address * 256 + part, 0);
}

export const formatIp = (address: number): string =>
  [24, 16, 8, 0].map((shift) => (address >>> shift) & 0xff).join(".");
