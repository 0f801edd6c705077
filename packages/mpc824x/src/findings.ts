import { defineFinding } from "@dryboot/register-bus";

export const masterAbort = defineFinding("pci-master-abort", {
  summary: "An access goes out to PCI memory and no device claims it: a read gives all ones, and a write is lost.",
  fix: "Check the address against EUMBBAR and the devices' base address registers.",
});

export const emptyUtility = defineFinding("eumb-no-unit", {
  summary: "An access to the utilities block falls outside the units that this chip has, or that dryboot models.",
  fix: "Check the offset. The MPC8240 has no UART, and the message unit and monitors are not modelled.",
});
