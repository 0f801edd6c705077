import type { BuildConfig } from "./config.ts";

const ALWAYS = "? help version env printenv setenv reset panic";

/** Commands that `CONFIG_CMD_` and their own name in capitals turn on. */
const NAMESAKES = `acpi adc aes askenv bcb bind blkmap bloblist bmp bootcount bootdev bootefi bootflow booti bootm bootmenu
  bootmeth bootp bootstage bootstd bootz button cat clk cls config cpu crc32 cyclic date dfu dhcp dm dns echo editenv
  eeprom efidebug eraseenv extension fastboot fdt fileenv fpga fuse gettime go gpio gpt grepenv hash i2c ide imls ini
  itest kaslrseed led license log lzmadec mbr md5sum mdio meminfo mii mtd nfs nvme onenand part pause pci ping pinmux
  pmic poweroff pstore pwm pxe qfw random read regulator rng rockusb rtc run sata sbi sdp setexpr sf sha1sum sleep
  smbios sntp source spl strings sysboot temperature tftpboot tftpput tftpsrv time timer trace ubi unlz4 virtio wdt wget
  write xxd zboot zip`;

// biome-ignore format: a table
const OTHERS: Readonly<Record<string, string>> = {
  HUSH_PARSER: "exit test true false showvar", CMD_BDI: "bdinfo", CMD_BLOCK_CACHE: "blkcache", CMD_BOOTD: "boot bootd",
  CMD_CACHE: "icache dcache", CMD_CBFS: "cbfsinfo cbfsinit cbfsload cbfsls", CMD_CONSOLE: "coninfo",
  CMD_ELF: "bootelf bootvx", CMD_EXT2: "ext2load ext2ls", CMD_EXT4: "ext4load ext4ls ext4size",
  CMD_EXT4_WRITE: "ext4write", CMD_FAT: "fatinfo fatload fatls fatsize", CMD_FLASH: "erase flinfo protect",
  CMD_FS_GENERIC: "fstype fstypes ln load ls save size", CMD_FS_UUID: "fsuuid", CMD_IMI: "iminfo",
  CMD_LOADB: "loadb loadx loady", CMD_LOADS: "loads", CMD_MEMORY: "base cmp cp loop md mm mw nm",
  CMD_MEMTEST: "mtest", CMD_MEM_SEARCH: "ms", CMD_MISC: "sleep", CMD_MMC: "mmc mmcinfo",
  CMD_MTDPARTS: "chpart mtdparts", CMD_NAND: "nand nboot", CMD_NET: "net",
  CMD_MVEBU_BUBT: "bubt", CMD_BTRFS: "btrsubvol", CMD_SCSI: "scsi scsiboot",
  CMD_SPI: "sspi", CMD_SQUASHFS: "sqfsload sqfsls", CMD_TPM_V1: "tpm", CMD_TPM_V2: "tpm2",
  CMD_UBIFS: "ubifsload ubifsls ubifsmount ubifsumount", CMD_UNZIP: "gzwrite unzip", CMD_USB: "usb usbboot",
  CMD_USB_MASS_STORAGE: "ums", CMD_UUID: "guid uuid", CMD_XIMG: "imxtract",
};

/** The commands of a build, or nothing if its options do not list them: until 2016 a board's header did. */
export function configuredCommands(config: BuildConfig, release = "", stored = false): string[] | undefined {
  if (!config.isComplete || !config.has("CMDLINE")) return undefined;
  const groups = [
    ALWAYS,
    ...NAMESAKES.split(/\s+/).filter((name) => config.has(`CMD_${name.toUpperCase()}`)),
    ...Object.entries(OTHERS).flatMap(([option, names]) => (config.has(option) ? names : [])),
    ...(config.has("CMD_FAT") && config.has("FAT_WRITE") ? ["fatmkdir fatrm fatwrite"] : []),
    ...(config.has("CMD_FS_GENERIC") && release >= "2025.07" ? ["mkdir mv rm"] : []),
    ...(config.has("CMD_SAVEENV") && stored ? ["saveenv"] : []),
  ];
  return [...new Set(groups.join(" ").split(" "))].sort();
}
