export { Scp03Host } from "./driver/scp03-host.ts";
export { type AcpiItem, type AcpiSpec, buildAcpi } from "./format/acpi/build.ts";
export { type AcpiTable, acpiTables } from "./format/acpi/walk.ts";
export { type CorebootRecord, type CorebootTable, encodeCorebootTable, readCorebootTable } from "./format/coreboot.ts";
export type { ReadMemory } from "./format/memory.ts";
export { type CorebootMachine, type CorebootSpec, corebootTables } from "./model/coreboot.ts";
export { FwCfg, type FwCfgSpec } from "./model/fw-cfg.ts";
export { Sbi, type SbiSpec } from "./model/sbi.ts";
export { SECURE_ELEMENT_SIZE, SecureElement } from "./model/secure-element.ts";
