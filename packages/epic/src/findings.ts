import { defineFinding } from "@dryboot/register-bus";

export const missingEoi = defineFinding("missing-eoi", {
  summary: "An interrupt waits behind one that was acknowledged and never ended.",
  fix: "Write 0 to EOI at the end of each handler.",
});
