import { type Device, type Placement, RegisterFile, type Report } from "@dryboot/register-bus";
import { BANK_UNIT, BANKS, sdramPorts, sdramRegisters } from "./dcr.ts";

/** The DDR controller. Its bank registers decide what RAM answers; its timing registers only hold their values. */
export class SdramController {
  /** Map this on the DCR bus. */
  readonly ports: RegisterFile<typeof sdramPorts>;
  readonly file: RegisterFile<typeof sdramRegisters>;

  /** `changed` hears of every write. */
  constructor(changed: () => void, report?: Report) {
    this.file = new RegisterFile(sdramRegisters, {}, report);
    this.ports = new RegisterFile(sdramPorts, {
      CFGDATA: {
        beforeRead: () => {
          CFGDATA.value = this.file.read(4 * (CFGADDR.value & 0xff), 4);
        },
        afterWrite: () => {
          this.file.write(4 * (CFGADDR.value & 0xff), 4, CFGDATA.value);
          MCSTS.MRSC.value = CFG0.DCEN.value;
          changed();
        },
      },
    });
    const { CFGADDR, CFGDATA } = this.ports.registers;
    const { CFG0, MCSTS } = this.file.registers;
  }

  /** Where the enabled banks put `ram`, which holds each byte at its physical address. */
  placements(ram: Device): Placement[] {
    const { registers } = this.file;
    const enabled = BANKS.map((name) => registers[name]).filter(({ SDBE }) => SDBE.value && registers.CFG0.DCEN.value);
    return enabled.map(({ SDBA, SDSZ }) => {
      const base = SDBA.value * BANK_UNIT;
      return { base, device: ram, offset: base, size: Math.min((BANK_UNIT / 2) * 2 ** SDSZ.value, ram.size - base) };
    });
  }
}
