import { defineFinding } from "@dryboot/register-bus";

export const compressedRecord = defineFinding("pstore-compressed", {
  summary: "A crash record is compressed, which U-Boot cannot show.",
  fix: "Dump the region with `md` or `save`, and give that to `dryboot pstore extract`.",
});

export const unevenZones = defineFinding("pstore-layout", {
  summary: "Linux puts the zones of these ramoops parameters elsewhere than U-Boot looks for them.",
  fix: "Use powers of two for the zones, and a length that leaves a whole number of dump records.",
});
