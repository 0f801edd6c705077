// biome-ignore format: related bits share a line
export const Fpscr = {
  FX: 1 << 31, FEX: 1 << 30, VX: 1 << 29,
  OX: 1 << 28, UX: 1 << 27, ZX: 1 << 26, XX: 1 << 25,
  VXSNAN: 1 << 24, VXISI: 1 << 23, VXIDI: 1 << 22, VXZDZ: 1 << 21, VXIMZ: 1 << 20, VXVC: 1 << 19,
  FR: 1 << 18, FI: 1 << 17, FPRF: 0x1f << 12, FPCC: 0xf << 12,
  VXSOFT: 1 << 10, VXSQRT: 1 << 9, VXCVI: 1 << 8,
  VE: 1 << 7, OE: 1 << 6, UE: 1 << 5, ZE: 1 << 4, XE: 1 << 3,
  RN: 3,
} as const;

/** Every kind of invalid operation. */
export const INVALID = 0x01f80700;
/** The bits that stay set until software clears them. */
export const STICKY = INVALID | Fpscr.OX | Fpscr.UX | Fpscr.ZX | Fpscr.XX;
export const ENABLES = 0xf8;
const RESERVED = 1 << 11;

export const Rounding = { NEAREST: 0, TO_ZERO: 1, UP: 2, DOWN: 3 } as const;

/** Works out VX and FEX, which only ever reflect other bits. */
export function summarise(fpscr: number): number {
  const value = (fpscr & ~(Fpscr.FEX | Fpscr.VX | RESERVED)) | (fpscr & INVALID ? Fpscr.VX : 0);
  // Each enable bit is 22 places below its exception bit.
  return value | ((value >> 22) & value & ENABLES ? Fpscr.FEX : 0);
}

/** Sets flags, and FX if an exception among them is new. */
export const raise = (fpscr: number, flags: number): number =>
  summarise(fpscr | flags | (flags & STICKY & ~fpscr ? Fpscr.FX : 0));
