import { defineFinding } from "@dryboot/register-bus";

export const corebootDamaged = defineFinding("coreboot-table-damaged", {
  summary: "The coreboot table in RAM cannot be read.",
  fix: "Keep loads away from the first page of RAM and from the firmware's own memory.",
});
export const scp03Keys = defineFinding("scp03-keys", {
  summary: "The secure element and the TEE do not hold the same SCP03 keys.",
  fix: "An element that has been provisioned works only with the processor that did it. A new one needs its factory keys in the TEE.",
});
