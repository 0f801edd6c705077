/** What tells one member of the family from another. */
export interface Variant {
  readonly deviceId: number;
  readonly revision: number;
  /** The core's processor version register. */
  readonly pvr: number;
  /** The second generation adds the DUART, 64-bit DMA addresses, extended ROM and a readable PLL setting. */
  readonly generation: 1 | 2;
}

export const variants = {
  mpc8240: { deviceId: 0x0003, revision: 0x11, pvr: 0x0081_0101, generation: 1 },
  mpc8241: { deviceId: 0x0006, revision: 0x14, pvr: 0x8081_1014, generation: 2 },
  mpc8245: { deviceId: 0x0006, revision: 0x14, pvr: 0x8081_1014, generation: 2 },
} as const satisfies Record<string, Variant>;

export type VariantName = keyof typeof variants;
