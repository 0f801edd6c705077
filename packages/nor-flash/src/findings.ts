import { defineFinding } from "@dryboot/register-bus";

export const notErased = defineFinding("nor-not-erased", {
  summary: "A write goes to NOR flash that was not erased. Programming only clears bits, so the data does not arrive.",
  fix: "Erase the range first, or use `sf update`.",
});

export const writeProtected = defineFinding("nor-write-protected", {
  summary: "A program or erase falls in a protected sector. U-Boot may still report success.",
  fix: "Lift the protection first, with `sf protect unlock` or `protect off`.",
});

export const unalignedErase = defineFinding("nor-unaligned-erase", {
  summary: "`sf erase` is given a range that is not made of whole sectors, so nothing is erased.",
  fix: "Start at a multiple of the erase size, and write the length as `+$filesize` to round it up.",
});

export const sharedSector = defineFinding("nor-env-shared-sector", {
  summary: "The environment's sector holds other data, which is only in RAM while `saveenv` erases and writes.",
  fix: "Give each copy of the environment whole sectors of its own.",
});
