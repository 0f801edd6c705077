import { Random } from "@dryboot/bytes";
import { AddressSpace, Clock, type Finding, Ram } from "@dryboot/register-bus";
import { type Descriptor, DmaChannel, type DmaChannelOptions, DmaDriver, encodeDescriptor } from "../src/index.ts";

export const EUMBBAR = 0xfc00_0000;
export const RAM_SIZE = 0x4_0000;
/** Where PCI memory begins. */
export const PCI = 0x8000_0000;

/** One channel between local RAM and a PCI card, whose first 64 KiB hold noise. A line of a local copy takes 160 ns. */
export function rig(options: Partial<DmaChannelOptions> = {}) {
  const clock = options.clock ?? new Clock();
  const local = new AddressSpace({ addressBits: 32, byteOrder: "big" });
  const pci = new AddressSpace({ addressBits: 36, byteOrder: "little" });
  const ram = new Ram({ size: RAM_SIZE });
  local.map(0, ram);
  pci.map(PCI, new Ram({ size: RAM_SIZE }));
  local.writeBytes(0, new Random(1).bytes(0x1_0000));
  pci.writeBytes(PCI, new Random(2).bytes(0x1_0000));
  const findings: string[] = [];
  const report = ({ code }: Finding) => findings.push(code);
  const channel = new DmaChannel({ clock, local, pci, frequency: 100e6, report, ...options });
  local.map(EUMBBAR + 0x1100, channel.file);
  const spaceOf = (address: number) => (address < PCI ? local : pci);
  return {
    clock,
    local,
    pci,
    ram,
    channel,
    findings,
    driver: new DmaDriver(local, { eumbbar: EUMBBAR }, 0),
    describe: (address: number, descriptor: Descriptor) =>
      spaceOf(address).writeBytes(address, encodeDescriptor(descriptor)),
    bytes(address: number, length: number) {
      const bytes = new Uint8Array(length);
      spaceOf(address).readInto(address, bytes);
      return Buffer.from(bytes).toString("hex");
    },
  };
}
