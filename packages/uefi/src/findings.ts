import { defineFinding } from "@dryboot/register-bus";

export const efiRefused = defineFinding("efi-refused", {
  summary: "U-Boot refused to start an EFI program.",
  fix: "Check that the file is an EFI program for this board's architecture, and that it was loaded whole.",
});
export const efiOptionFailed = defineFinding("efi-option-failed", {
  summary: "A boot option names a disk or file that is not there, so another may boot in its place.",
  fix: "`efidebug boot dump` shows its paths. A path holds the partition's GUID, start and size, so repartitioning breaks it.",
});
export const efiVariablesLost = defineFinding("efi-variables-lost", {
  summary: "EFI variables cannot be read or stored, so boot options do not outlive a reset.",
  fix: "U-Boot keeps them in ubootefi.var, on the first partition whose type is EFI System. It must hold FAT.",
});
export const efiDriverNotRun = defineFinding("efi-driver-not-run", {
  summary: "An EFI driver was loaded. dryboot does not run it, so what it would provide is missing.",
  fix: "Check on the real board whatever relies on the driver.",
});
