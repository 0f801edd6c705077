import { defineFinding } from "@dryboot/register-bus";

export const noBootImage = defineFinding("boot-rom-no-image", {
  summary: "The boot ROM finds no whole image on its boot device, so U-Boot never starts. The board is bricked.",
  fix: "Put a whole image at the start of the boot device. To update safely, write an eMMC's other boot partition, then enable it.",
});

export const imageRefused = defineFinding("bubt-image-refused", {
  summary: "`bubt` refuses an image, and burns nothing.",
  fix: "Give it the whole flash image for this chip and this device, such as flash-image.bin, not u-boot.bin.",
});

export const unbootableImage = defineFinding("bubt-unbootable-image", {
  summary: "`bubt` burns an image that passes its own checks, but not those of the boot ROM.",
  fix: "Check the file's hash before `bubt`, and burn a whole image before the next reset.",
});

export const overwritesData = defineFinding("bubt-overwrites-data", {
  summary: "`bubt` erases or overwrites the environment, a partition table or a partition.",
  fix: "Leave room for the image at the start of the device. On an eMMC, burn a boot partition.",
});
