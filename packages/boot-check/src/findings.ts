import { defineFinding } from "@dryboot/register-bus";

export const updateFailed = defineFinding("update-failed", {
  summary: "The swept update ended with a failing status, so it may not have done all its work.",
  fix: "Run it with `dryboot run` and read its console.",
});
export const updateChangesNothing = defineFinding("update-changes-nothing", {
  summary: "The board starts the same kernel, initrd and device tree after the swept update as before it.",
  fix: "If the update is meant to bring a new kernel, check that it switches to the slot that it writes.",
});
export const switchesEarly = defineFinding("switches-early", {
  summary: "The new kernel can start while the update is still writing. The sweep cannot see into a root file system.",
  fix: "Switch slots last, once everything has been written.",
});
