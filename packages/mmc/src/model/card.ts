import { readAt, readUint, writeUint } from "@dryboot/bytes";
import { SECTOR } from "@dryboot/disk-fs";
import type { Storage } from "@dryboot/register-bus";
import {
  ACCESS_MASK,
  AREA_NAMES,
  BOOT_UNIT,
  BOOT_WP,
  ERASE_GROUP,
  EXT_CSD,
  EXT_CSD_SIZE,
  FIRST_GP_AREA,
  LARGEST_BOOT_AREA,
  PROTECT_GROUP,
  RPMB_AREA,
  USER_AREA,
} from "./ext-csd.ts";

/** What a card holds until its power goes. */
interface PoweredState {
  /** Bit 0 protects the first boot area, and bit 1 the second. */
  protectedBootAreas: number;
  /** The general-purpose areas as they were at power-on, which is when partitioning takes effect. */
  gpSizes?: readonly number[];
}

export interface CardOptions {
  readonly type: "sd" | "emmc";
  readonly user: Storage;
  /** Opens an eMMC's other bytes: `boot0`, `boot1`, `gp1`... and `ext_csd`. */
  readonly storage: (part: string, size: number) => Storage;
  /** Give the same object after a reset, and a new one after a power cycle. */
  readonly powered?: PoweredState;
  readonly bootSize?: number;
  readonly rpmbSize?: number;
}

const SWITCH_TIME = 1_000_000;
const RESET_ENABLED = 1;
const ALL_RELIABLE = 0x1f;
const BOOT_CHOICES = [0, 1, 2, 7];

/** An SD card, or an eMMC with its hardware partitions and the register that steers them. */
export class Card {
  readonly type: "sd" | "emmc";
  readonly #options: CardOptions;
  readonly #powered: PoweredState;
  readonly #gpSizes: readonly number[];
  /** Partitioning that has been set but not completed. */
  readonly #pending = new Map<number, number>();
  #access = USER_AREA;

  constructor(options: CardOptions) {
    this.type = options.type;
    this.#options = options;
    this.#powered = options.powered ?? { protectedBootAreas: 0 };
    const stored = this.type === "emmc" ? this.#stored() : new Uint8Array();
    this.#powered.gpSizes ??= [0, 1, 2, 3].map(
      (i) => readUint(stored, EXT_CSD.GP_SIZE_MULT + 3 * i, 3, "little") * PROTECT_GROUP,
    );
    this.#gpSizes = this.#powered.gpSizes;
    // A board's reset reaches the card only if RST_n has been enabled.
    if (stored[EXT_CSD.RST_N_FUNCTION] === RESET_ENABLED) this.#powered.protectedBootAreas = 0;
  }

  /** The hardware partition that reads and writes go to. */
  get access(): number {
    return this.#access;
  }

  /** The hardware partition that a boot ROM is given: 1 or 2 for a boot area, 0 for the user area. */
  get bootArea(): number | undefined {
    const choice = this.type === "emmc" ? ((this.#stored()[EXT_CSD.PARTITION_CONFIG] ?? 0) >> 3) & 7 : 0;
    return choice === 0 ? undefined : choice % 7;
  }

  /** In bytes; 0 for a hardware partition that the card lacks. */
  sizeOf(area: number): number {
    const { user, bootSize = 4 << 20, rpmbSize = 4 << 20 } = this.#options;
    if (area === USER_AREA) return user.size - this.#gpSizes.reduce((sum, size) => sum + size);
    if (this.type === "sd") return 0;
    if (area >= FIRST_GP_AREA) return this.#gpSizes[area - FIRST_GP_AREA] ?? 0;
    const [field, size] = area === RPMB_AREA ? [EXT_CSD.RPMB_SIZE_MULT, rpmbSize] : [EXT_CSD.BOOT_SIZE_MULT, bootSize];
    return (this.#stored()[field] ?? 0) * BOOT_UNIT || size;
  }

  /** The bytes of a hardware partition. A boot area's storage has room for the largest that it can be made. */
  storageOf(area: number): Storage {
    if (area === USER_AREA) return this.#options.user;
    return this.#options.storage(AREA_NAMES[area] ?? "", area < FIRST_GP_AREA ? LARGEST_BOOT_AREA : this.sizeOf(area));
  }

  isProtected(area: number): boolean {
    return (area === 1 || area === 2) && (this.#powered.protectedBootAreas & area) !== 0;
  }

  /** CMD0. */
  goIdle(): void {
    this.#access = USER_AREA;
  }

  /** CMD8. */
  readExtCsd(): Uint8Array {
    const bytes = this.#stored();
    const set = (index: number, value: number, size = 1) => writeUint(bytes, index, size, "little", value);
    // Reliable writing starts out on, so the stored bits are those turned off.
    set(EXT_CSD.WR_REL_SET, (bytes[EXT_CSD.WR_REL_SET] ?? 0) ^ ALL_RELIABLE);
    for (const [index, value] of this.#pending) set(index, value);
    set(EXT_CSD.PARTITION_CONFIG, (bytes[EXT_CSD.PARTITION_CONFIG] ?? 0) | this.#access);
    set(EXT_CSD.BOOT_WP_STATUS, Number(this.isProtected(1)) | (Number(this.isProtected(2)) << 2));
    set(EXT_CSD.SEC_COUNT, this.sizeOf(USER_AREA) / SECTOR, 4);
    set(EXT_CSD.BOOT_SIZE_MULT, this.sizeOf(1) / BOOT_UNIT);
    set(EXT_CSD.RPMB_SIZE_MULT, this.sizeOf(RPMB_AREA) / BOOT_UNIT);
    set(EXT_CSD.MAX_ENH_SIZE_MULT, Math.floor(this.#options.user.size / 2 / PROTECT_GROUP), 3);
    set(EXT_CSD.HC_ERASE_GRP_SIZE, 1);
    set(EXT_CSD.HC_WP_GRP_SIZE, PROTECT_GROUP / ERASE_GROUP);
    set(EXT_CSD.PARTITIONING_SUPPORT, 0x07);
    set(EXT_CSD.WR_REL_PARAM, 0x05);
    set(EXT_CSD.EXT_CSD_REV, 8);
    return bytes;
  }

  /** CMD6: writes one byte of the extended CSD. Returns false where the card answers SWITCH_ERROR. */
  switch(index: number, value: number): boolean {
    if (this.type === "sd") return false;
    const stored = this.#stored();
    switch (index) {
      case EXT_CSD.PARTITION_CONFIG:
        if (this.sizeOf(value & ACCESS_MASK) === 0 || !BOOT_CHOICES.includes((value >> 3) & 7)) return false;
        this.#access = value & ACCESS_MASK;
        return this.#store([[index, value & 0x78]]);
      case EXT_CSD.BOOT_BUS_CONDITIONS:
        return this.#store([[index, value]]);
      case EXT_CSD.RST_N_FUNCTION:
        return stored[index] === 0 && this.#store([[index, value]]);
      case EXT_CSD.BOOT_WP:
        if (value & BOOT_WP.POWER_ON) {
          this.#powered.protectedBootAreas |= value & BOOT_WP.ONLY_ONE ? (value & BOOT_WP.SECOND ? 2 : 1) : 3;
        }
        return true;
      default:
        return stored[EXT_CSD.PARTITION_SETTING_COMPLETED] === 0 && this.#partition(index, value);
    }
  }

  /** The vendor's command that resizes the boot areas and the RPMB. */
  resize(bootUnits: number, rpmbUnits: number): boolean {
    const fits = (units: number) => units > 0 && units <= 0xff;
    if (!fits(bootUnits) || !fits(rpmbUnits)) return false;
    return this.#store([
      [EXT_CSD.BOOT_SIZE_MULT, bootUnits],
      [EXT_CSD.RPMB_SIZE_MULT, rpmbUnits],
    ]);
  }

  #partition(index: number, value: number): boolean {
    const inRange = index >= EXT_CSD.ENH_START_ADDR && index <= EXT_CSD.PARTITIONS_ATTRIBUTE;
    if (!inRange && index !== EXT_CSD.WR_REL_SET) return false;
    if (index !== EXT_CSD.PARTITION_SETTING_COMPLETED) {
      this.#pending.set(index, value);
      return true;
    }
    const wanted = this.readExtCsd();
    const groups = [0, 1, 2, 3].reduce(
      (sum, i) => sum + readUint(wanted, EXT_CSD.GP_SIZE_MULT + 3 * i, 3, "little"),
      0,
    );
    if (groups * PROTECT_GROUP >= this.#options.user.size) return false;
    const unreliable = (wanted[EXT_CSD.WR_REL_SET] ?? 0) ^ ALL_RELIABLE;
    return this.#store([...this.#pending, [EXT_CSD.WR_REL_SET, unreliable], [index, 1]]);
  }

  get #register(): Storage {
    return this.#options.storage("ext_csd", EXT_CSD_SIZE + 1);
  }

  #stored(): Uint8Array {
    return readAt(this.#register, 0, EXT_CSD_SIZE);
  }

  /** A card changes its register whole or not at all, so what a power cut tears is a spare byte after it. */
  #store(changes: readonly (readonly [number, number])[]): true {
    const data = this.#stored();
    const changed = changes.findLast(([index, value]) => data[index] !== value);
    if (!changed) return true;
    for (const [index, value] of changes) data[index] = value;
    const spare = { offset: EXT_CSD_SIZE, data: new Uint8Array(1), address: changed[0] };
    this.#register.operate({ kind: "write", ...spare, duration: SWITCH_TIME, records: { offset: 0, data } });
    return true;
  }
}
