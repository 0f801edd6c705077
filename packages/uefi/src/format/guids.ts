export const GUIDS = {
  globalVariable: "8be4df61-93ca-11d2-aa0d-00e098032b8c",
  deviceTree: "b1b621d5-f19c-41a5-830b-d9152c69aae0",
  initrd: "5568e427-68fc-4f3d-ac74-ca555231cc68",
  acpi: "8868e871-e4f1-11d3-bc22-0080c73c8881",
  smbios: "eb9d2d31-2d88-11d3-9a16-0090273fc14d",
  smbios3: "f2fd1544-9794-4a2c-992e-e5bbcf20e394",
  uboot: "e61d73b9-a384-4acc-aeab-82e828f3628b",
  /** The data of a boot option that U-Boot made for a disk. */
  generatedOption: "8108ac4e-9f11-4d59-850e-e21a522c59b2",
} as const;
