/** The commands of mainline U-Boot. Lint takes these for granted when it is not told the board. */
export const UBOOT_COMMANDS: ReadonlySet<string> = new Set(
  `? [ mdc
  ab_select abootimg acpi adc addrmap adtimg aes afs armffa askenv auth_cntr avb axi base bcb bdinfo bind binop
  blkcache blkmap blob bloblist bmode bmp boot bootaux bootcount bootd bootdev bootefi bootelf bootflow booti bootm
  bootmenu bootmeth bootp bootstage bootstd boottype bootvx bootz btrsubvol bubt button cat cbcmos cbfsinfo
  cbfsinit cbfsload cbfsls cbsysinfo cdp cedit chpart cli clk clock clocks clone cls cmp config coninfo conitrace
  cp cpu cpuid cramfsload cramfsls crc32 crosec cyclic date dcache ddr dek_blob dfu dhcp dhcp6 dhry diag diskboot
  dm dmareset dns dump_efuse dump_otp echo editenv eeprom efi eficonfig efidebug env erase eraseenv erofsload
  erofsls ethsw event exit ext2load ext2ls ext4load ext4ls ext4size ext4write extension false fastboot fatinfo
  fatload fatls fatmkdir fatrm fatsize fatwrite fdt flinfo font fpga fpgad frd fsinfo fsl_mc fsload fsls fsp fstype
  fstypes fsuuid fuse fwr fwu_mdata_read gettime go gpio gpt grepenv gsc guid gzwrite hab_auth_img
  hab_auth_img_or_fail hab_failsafe hab_status hab_version hash hdmidet help history hob host hvc i2c i3c icache
  ide iminfo imls imxtract ini interrupts iod iotrace iow irqinfo itest kaslrseed kgdb lcdputs led license
  linklocal ln load loadb loadm loads loadx loady log loop loopw ls lsblk lzmadec mac mbr md md5sum mdio meminfo
  memsize mfgprot mii misc mkdir mm mmc mmcinfo ms msr mtd mtdparts mtest mtrr mux mv mw mwc nand nandbcb nboot
  ncsi net nfs nm nvme onenand optee optee_rpmb osd panic part pause pca953x pcap pci pci_mps pd pfe ping ping6
  pinmux pmc pmic poweroff printenv protect pstore pvblock pwm pxe qe qfw random rarpboot read read_edid reginfo
  regulator reiserload reiserls reset rkmtd rm rng rockusb rproc rspr rtc run sata save saveenv saves sb sbi scmi
  scp03 scsi scsiboot sdp seama setcurs setenv setexpr sf sha1sum showvar size sleep sm sm3sum smbios smc sntp
  sound source spawn spl sqfsload sqfsls sspi stm32key stm32prog stopaux strings sysboot sysid tcpm temperature
  terminal test tftpboot tftpput tftpsrv thordown time timer tlv_eeprom tpm tpm2 tpmtest trace true ubi ubifsload
  ubifsls ubifsmount ubifsumount ufetch ufs ums unbind unlz4 unzip upl usb usbboot uuid vbe version virtio w1 wait
  wdt wget wol write xxd zboot zfsload zfsls zip`.split(/\s+/),
);
