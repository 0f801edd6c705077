/** Flash of any kind, as MTD sees it. Each method returns 0 or a negative error number; `Mtd` checks the ranges. */
export interface MtdDevice {
  /** Such as `nand0` or `nor0`. */
  readonly name: string;
  readonly type: "nand" | "nor";
  readonly size: number;
  readonly eraseSize: number;
  /** The page size of NAND; 1 for NOR. */
  readonly writeSize: number;
  /** The most that is programmed at once. The default is `writeSize`. */
  readonly writeBufferSize?: number;
  /** Given only if the blocks differ in size. */
  readonly eraseRegions?: readonly { readonly offset: number; readonly eraseSize: number; readonly blocks: number }[];
  /** Its place in the driver model and the device tree. */
  readonly node?: { readonly device: string; readonly parent: string; readonly driver: string; readonly path: string };
  read(offset: number, target: Uint8Array): number;
  write(offset: number, data: Uint8Array): number;
  erase(offset: number, length: number): number;
}

export interface Partition {
  readonly name: string;
  readonly offset: number;
  readonly size: number;
  readonly readOnly?: boolean;
}
