import { Random } from "@dryboot/bytes";
import { EpicDriver, type SourceName } from "@dryboot/epic";
import { Eeprom24, I2cBus, I2cRecorder } from "@dryboot/i2c-mpc8240";
import { Clock, type Finding, MICROSECOND, Ram, Storage } from "@dryboot/register-bus";
import { bringUp, bringUpAgent, Mpc824x, placeAgent } from "../src/index.ts";

export const EUMBBAR = 0xfc00_0000;
const AGENT_DEVICE = 13;

/** An MPC8245 host and an MPC8240 I/O processor, which share PCI and an I2C bus with an EEPROM at 0x57. */
export function twoChips() {
  const clock = new Clock();
  const i2c = new I2cBus(clock);
  const findings: string[] = [];
  const report = ({ code }: Finding) => findings.push(code);
  const storage = new Storage({ name: "eeprom", size: 256 });
  storage.patch(
    0,
    Uint8Array.from({ length: 256 }, (_, i) => i),
  );
  i2c.attach(new Eeprom24({ clock, address: 0x57, storage }));
  const [hostRam, agentRam] = [1, 2].map((seed) => {
    const ram = new Ram({ size: 4 << 20 });
    ram.writeBytes(0, new Random(seed).bytes(0x4000));
    return ram;
  });
  const host = new Mpc824x({ variant: "mpc8245", clock, i2c, report, ram: hostRam });
  const agent = new Mpc824x({
    variant: "mpc8240",
    clock,
    i2c,
    report,
    ram: agentRam,
    pci: host.pci,
    agent: AGENT_DEVICE,
  });
  bringUp(host);
  bringUpAgent(agent);
  const windows = placeAgent(host, AGENT_DEVICE);
  const recorder = new I2cRecorder().attach(i2c);
  /** In the order in which they are restored. */
  const parts = [clock, storage, hostRam, agentRam, i2c, host, agent];
  return { clock, i2c, storage, host, agent, windows, findings, recorder, parts };
}

export function bytesAt({ bus }: Mpc824x, address: number, length: number): string {
  const bytes = new Uint8Array(length);
  bus.readInto(address, bytes);
  return Buffer.from(bytes).toString("hex");
}

export type Service = "polled" | "through EPIC";
export const services: Service[] = ["polled", "through EPIC"];

/** Has `routine` called as time passes: every 5 microseconds, or by EPIC when `source` interrupts. */
export function serve(how: Service, clock: Clock, chip: Mpc824x, source: SourceName, routine: () => void): void {
  if (how === "polled") {
    const timer = clock.alarm(() => {
      routine();
      timer.setAfter(5 * MICROSECOND);
    });
    timer.setAfter(5 * MICROSECOND);
    return;
  }
  const epic = new EpicDriver(chip.bus, EUMBBAR);
  epic.init();
  epic.connect(source, routine);
  epic.takeInterrupts(chip.epic.interrupt, clock);
}
