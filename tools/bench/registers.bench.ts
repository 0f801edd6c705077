import { Random } from "@dryboot/bytes";
import { DmaDriver } from "@dryboot/dma-mpc8240";
import { EpicDriver } from "@dryboot/epic";
import { bringUp, EUMB, Mpc824x } from "@dryboot/mpc824x";
import { Clock, Ram, SECOND } from "@dryboot/register-bus";
import { type Figure, medianTime } from "./measure.ts";

const EUMBBAR = 0xfc00_0000;
const RAM_SIZE = 64 << 20;
const ROUNDS = 2000;
const ACCESSES_PER_ROUND = 10;
const DAY = 86_400 * SECOND;

function startChip(ram = new Ram({ size: RAM_SIZE })) {
  const clock = new Clock();
  const report = ({ message }: { message: string }) => {
    throw new Error(message);
  };
  const chip = new Mpc824x({ variant: "mpc8245", clock, ram, report });
  bringUp(chip, { eumbbar: EUMBBAR });
  return { clock, chip };
}

/** What drivers do most, on all four units in turn, so that no call site sees only one kind of register. */
async function accesses(): Promise<Figure> {
  const { bus } = startChip().chip;
  const at = (unit: keyof typeof EUMB, offset: number) => EUMBBAR + EUMB[unit] + offset;
  const [i2cControl, i2cStatus] = [at("i2c", 0x08), at("i2c", 0x0c)];
  const [dmaStatus, dmaSource] = [at("dma0", 0x04), at("dma0", 0x10)];
  const [lineStatus, scratch] = [at("duart", 5), at("duart", 7)];
  const [acknowledge, endOfInterrupt] = [at("epic", 0x200a0), at("epic", 0x200b0)];
  const time = await medianTime(2001, () => {
    for (let i = 0; i < ROUNDS; i++) {
      bus.read(i2cStatus, 4);
      bus.write(i2cStatus, 4, 0);
      bus.read(i2cControl, 4);
      bus.write(dmaSource, 4, i);
      bus.read(dmaStatus, 4);
      bus.read(lineStatus, 1);
      bus.write(scratch, 1, i);
      bus.read(acknowledge, 4);
      bus.write(endOfInterrupt, 4, 0);
      if (bus.read(dmaSource, 4) !== i) throw new Error("a register lost its value");
    }
  });
  const rate = (ROUNDS * ACCESSES_PER_ROUND) / time / 1000;
  return {
    what: "Register accesses across I2C, DMA, DUART and EPIC",
    dryboot: `${rate.toFixed(0)} million/s`,
    target: "20 million/s",
    met: rate >= 20,
  };
}

async function copy(kind: string, ram: Ram, count: number): Promise<Figure> {
  const { clock, chip } = startChip(ram);
  const [source, destination] = [0, RAM_SIZE / 2];
  const plain = new Uint8Array(RAM_SIZE);
  const bytes = new Random(1).bytes(count);
  plain.set(bytes, source);
  chip.bus.writeBytes(source, bytes);
  const driver = new DmaDriver(chip.bus, { eumbbar: EUMBBAR }, 0);
  const transfer = (length = count) => {
    driver.buildCurrent({ source, destination, count: length }, { start: true });
    clock.advance(SECOND);
  };
  // Lets the engine compile the driver and the channel first.
  for (let i = 0; i < 20_000; i++) transfer(64);
  const set = () => plain.set(plain.subarray(source, source + count), destination);

  // A copy is about as long as a time slice, so on a busy host only the fastest of each is undisturbed.
  let [own, peer] = [Infinity, Infinity];
  for (let i = 0; i < 200; i++) {
    own = Math.min(own, await medianTime(1, transfer));
    peer = Math.min(peer, await medianTime(1, set));
  }
  chip.bus.readInto(destination, plain.subarray(0, count).fill(0));
  if (Buffer.compare(plain.subarray(0, count), bytes) !== 0) throw new Error("the copy is wrong");
  return {
    what: `DMA of ${count >> 20} MiB, ${kind}`,
    dryboot: `${own.toFixed(2)} ms`,
    peer: `Uint8Array.set: ${peer.toFixed(2)} ms`,
    ratio: `${(own / peer).toFixed(2)} of the time`,
    target: "2",
    met: own <= 2 * peer,
  };
}

async function idle(): Promise<Figure> {
  const { clock, chip } = startChip();
  const epic = new EpicDriver(chip.bus, EUMBBAR);
  for (const timer of [0, 1, 2, 3]) epic.startTimer(timer, 100);
  const time = await medianTime(9, () => clock.advance(DAY));
  return {
    what: "An idle day with four timers at 125 kHz",
    dryboot: `${time.toFixed(3)} ms`,
    target: "0.1 ms",
    met: time <= 0.1,
  };
}

export const run = async (): Promise<Figure[]> => [
  await accesses(),
  await copy("in the console's sparse RAM", new Ram({ size: RAM_SIZE }), 1 << 20),
  await copy("in the console's sparse RAM", new Ram({ size: RAM_SIZE }), 16 << 20),
  await copy("in the core's flat RAM", new Ram({ size: RAM_SIZE, backing: new Uint8Array(RAM_SIZE) }), 16 << 20),
  await idle(),
];
