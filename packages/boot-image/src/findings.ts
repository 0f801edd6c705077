import { defineFinding } from "@dryboot/register-bus";

export const imageRefused = defineFinding("image-refused", {
  summary: "U-Boot refused to boot or run an image.",
  fix: "Check that the right file was loaded, whole, at that address. `iminfo` shows what is there.",
});
export const initrdSize = defineFinding("initrd-size", {
  summary: "The size given for a raw initrd is that of another file, so the kernel gets the wrong number of bytes.",
  fix: "Load the initrd last, or save its `$filesize` in another variable straight after loading it.",
});
export const treeFull = defineFinding("fdt-no-space", {
  summary: "A device tree has no room for a change.",
  fix: "Run `fdt resize 10000` (a hexadecimal size) after `fdt addr` and before the change.",
});
export const overlayFailed = defineFinding("fdt-overlay-failed", {
  summary: "An overlay does not fit its base tree. The failure also ruins the base.",
  fix: "Compile the base with `dtc -@`, and check that the overlay is meant for this board and kernel.",
});
export const treeRuined = defineFinding("fdt-ruined", {
  summary: "A device tree is used after `fdt apply` spoilt it: an overlay always, and the base when it fails.",
  fix: "When `fdt apply` fails, load the base tree again before going on.",
});
export const scriptEncoding = defineFinding("script-encoding", {
  summary: "A script image or extlinux.conf has CRLF line ends or a byte-order mark, or is UTF-16.",
  fix: "Save the text as UTF-8 with LF line ends and no byte-order mark, then make the image again.",
});
export const signatureUnchecked = defineFinding("signature-unchecked", {
  summary: "A FIT is signed or encrypted, and dryboot has no keys: it checks hashes only.",
  fix: "Check the signature with U-Boot's fit_check_sign and the board's own device tree.",
});
export const menuFileMissing = defineFinding("extlinux-file-missing", {
  summary: "An extlinux.conf or PXE menu names a file that cannot be loaded.",
  fix: "Paths start at the root of the partition that holds the menu, or else at the menu's own folder.",
});
export const nothingToBoot = defineFinding("nothing-to-boot", {
  summary: "A scan of the disks found nothing that it could boot.",
  fix: "Put extlinux/extlinux.conf or boot.scr in / or /boot of a partition that is marked bootable, or of the first if none is.",
});
