/** Where the fields of an eMMC's extended CSD register start, by their names in the JEDEC standard. */
export const EXT_CSD = {
  ENH_START_ADDR: 136,
  ENH_SIZE_MULT: 140,
  GP_SIZE_MULT: 143,
  PARTITION_SETTING_COMPLETED: 155,
  PARTITIONS_ATTRIBUTE: 156,
  MAX_ENH_SIZE_MULT: 157,
  PARTITIONING_SUPPORT: 160,
  RST_N_FUNCTION: 162,
  WR_REL_PARAM: 166,
  WR_REL_SET: 167,
  RPMB_SIZE_MULT: 168,
  BOOT_WP: 173,
  BOOT_WP_STATUS: 174,
  BOOT_BUS_CONDITIONS: 177,
  PARTITION_CONFIG: 179,
  EXT_CSD_REV: 192,
  SEC_COUNT: 212,
  HC_WP_GRP_SIZE: 221,
  HC_ERASE_GRP_SIZE: 224,
  BOOT_SIZE_MULT: 226,
} as const;

export const EXT_CSD_SIZE = 512;

/** The hardware partitions, numbered as PARTITION_CONFIG numbers them. */
export const AREA_NAMES = ["user", "boot0", "boot1", "rpmb", "gp1", "gp2", "gp3", "gp4"] as const;
export const [USER_AREA, RPMB_AREA, FIRST_GP_AREA] = [0, 3, 4];
export const ACCESS_MASK = 7;

/** The unit of the boot areas' and the RPMB's sizes. */
export const BOOT_UNIT = 128 << 10;
export const LARGEST_BOOT_AREA = 0xff * BOOT_UNIT;
export const ERASE_GROUP = 512 << 10;
/** The unit of write protection and of hardware partitioning. */
export const PROTECT_GROUP = 8 << 20;

/** The bits of BOOT_WP. */
export const BOOT_WP = { POWER_ON: 0x01, SECOND: 0x02, ONLY_ONE: 0x80 } as const;
