import { defineFinding } from "@dryboot/register-bus";

export const watchdogReset = defineFinding("watchdog-reset", {
  summary: "A watchdog was not fed in time, and reset the board.",
  fix: "Give `wdt start` a longer timeout, or run `wdt reset` between the slow steps.",
});
export const forcedException = defineFinding("forced-exception", {
  summary: "`exception` made the processor trap.",
  fix: "The command is for testing exception handlers. Leave it out of boot scripts.",
});
