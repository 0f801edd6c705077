import { defineFinding } from "@dryboot/register-bus";

export const crashLogLost = defineFinding("crash-log-lost", {
  summary: "The kernel panicked, but had no usable ramoops region to leave its log in.",
  fix: "Run `pstore set` before booting, add a ramoops node to the tree, or put ramoops.mem_address and mem_size in $bootargs.",
});
