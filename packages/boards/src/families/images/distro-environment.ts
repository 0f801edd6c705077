/** The disks that are tried, in order. */
const TARGETS = ["mmc0", "mmc1", "usb0", "virtio0", "scsi0", "nvme0"];

/** What must run before an interface's disks can be chosen. */
const STARTERS: Readonly<Record<string, string>> = {
  mmc: "",
  usb: "usb start; ",
  virtio: "virtio scan; ",
  scsi: "scsi scan; ",
  nvme: "nvme scan; ",
};

const PARTITION = "${devtype} ${devnum}:${distro_bootpart}";

const when = (condition: string, ...steps: string[]) => `if ${condition}; then ${steps.join("; ")}; fi`;
const each = (name: string, list: string, ...steps: string[]) =>
  `for ${name} in \${${list}}; do ${steps.join("; ")}; done`;
const present = (path: string) => `test -e ${PARTITION} ${path}`;
/** Gives a command the tree at `$fdt_addr_r`, if one is there. */
const withTree = (command: string, otherwise: string) =>
  `if fdt addr -q \${fdt_addr_r}; then ${command} \${fdt_addr_r}; else ${command}${otherwise}; fi`;

/** The variables of distribution boot. Their names, and what they print, are what distributions' scripts rely on. */
export function distroEnvironment(efiProgram: string): Record<string, string> {
  const perTarget = TARGETS.map((target) => [
    `bootcmd_${target}`,
    `devnum=${target.slice(-1)}; run ${target.slice(0, -1)}_boot`,
  ]);
  const perInterface = Object.entries(STARTERS).map(([name, start]) => [
    `${name}_boot`,
    start + when(`${name} dev \${devnum}`, `devtype=${name}`, "run scan_dev_for_boot_part"),
  ]);
  return {
    bootcmd: "run distro_bootcmd",
    distro_bootcmd: each("target", "boot_targets", "run bootcmd_${target}"),
    boot_targets: TARGETS.join(" "),
    boot_prefixes: "/ /boot/",
    boot_scripts: "boot.scr.uimg boot.scr",
    boot_syslinux_conf: "extlinux/extlinux.conf",
    ...Object.fromEntries([...perTarget, ...perInterface]),
    scan_dev_for_boot_part: [
      "part list ${devtype} ${devnum} -bootable devplist",
      "env exists devplist || setenv devplist 1",
      each(
        "distro_bootpart",
        "devplist",
        when(`fstype ${PARTITION} bootfstype`, `part uuid ${PARTITION} distro_bootpart_uuid`, "run scan_dev_for_boot"),
      ),
      "setenv devplist",
    ].join("; "),
    scan_dev_for_boot: [
      `echo Scanning ${PARTITION}...`,
      each("prefix", "boot_prefixes", "run scan_dev_for_extlinux", "run scan_dev_for_scripts"),
      "run scan_dev_for_efi",
    ].join("; "),
    scan_dev_for_extlinux: when(
      present("${prefix}${boot_syslinux_conf}"),
      "echo Found ${prefix}${boot_syslinux_conf}",
      "run boot_extlinux",
      "echo EXTLINUX FAILED: continuing...",
    ),
    boot_extlinux: `sysboot ${PARTITION} any \${scriptaddr} \${prefix}\${boot_syslinux_conf}`,
    scan_dev_for_scripts: each(
      "script",
      "boot_scripts",
      when(
        present("${prefix}${script}"),
        "echo Found U-Boot script ${prefix}${script}",
        "run boot_a_script",
        "echo SCRIPT FAILED: continuing...",
      ),
    ),
    boot_a_script: `load ${PARTITION} \${scriptaddr} \${prefix}\${script}; source \${scriptaddr}`,
    scan_dev_for_efi: [
      "setenv efi_fdtfile ${fdtfile}",
      each(
        "prefix",
        "efi_dtb_prefixes",
        when(`test -n "\${efi_fdtfile}" && ${present("${prefix}${efi_fdtfile}")}`, "run load_efi_dtb"),
      ),
      "run boot_efi_bootmgr",
      when(
        present(efiProgram),
        `echo Found EFI removable media binary ${efiProgram}`,
        "run boot_efi_binary",
        "echo EFI LOAD FAILED: continuing...",
      ),
      "setenv efi_fdtfile",
    ].join("; "),
    load_efi_dtb: `load ${PARTITION} \${fdt_addr_r} \${prefix}\${efi_fdtfile}`,
    boot_efi_bootmgr: withTree("bootefi bootmgr", ""),
    boot_efi_binary: `load ${PARTITION} \${kernel_addr_r} ${efiProgram}; ${withTree("bootefi ${kernel_addr_r}", " ${fdtcontroladdr}")}`,
    efi_dtb_prefixes: "/ /dtb/ /dtb/current/",
  };
}
