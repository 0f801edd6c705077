import { defineFinding } from "@dryboot/register-bus";

export const permanentChange = defineFinding("emmc-permanent-change", {
  summary: "A command changes an eMMC in a way that can never be undone.",
  fix: "Make sure that it is meant, and that a script which runs it twice copes with the second try failing.",
});
export const eraseWidened = defineFinding("mmc-erase-widened", {
  summary: "`mmc erase` of a range that is not whole erase groups also erases the data beside it.",
  fix: "Align the start and the count to the erase group that `mmc info` shows, or write zeros instead.",
});
export const areaProtected = defineFinding("mmc-write-protected", {
  summary: "A write went to a boot area that `mmc wp` has protected.",
  fix: "Write the boot area before `mmc wp`, or after the next power cycle.",
});
export const environmentInPartition = defineFinding("env-overlaps-partition", {
  summary: "The raw environment lies over a partition table or a file system, which `saveenv` damages.",
  fix: "Start the first partition after the environment, or move CONFIG_ENV_OFFSET.",
});
