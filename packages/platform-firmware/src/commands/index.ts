export { type AcpiState, acpiCommand } from "./acpi.ts";
export { cbsysinfo } from "./cbsysinfo.ts";
export { qfwCommand } from "./qfw.ts";
export { sbiCommand } from "./sbi.ts";
export { scp03Command } from "./scp03.ts";
