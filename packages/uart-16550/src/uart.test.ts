import { AddressSpace, Clock, type Finding, SECOND } from "@dryboot/register-bus";
import { describe, expect, test } from "vitest";
import { configureUart, Duart, Uart16550, UartDriver } from "./index.ts";

const [DATA, IER, IIR, FCR, LCR, MCR, LSR, MSR, SCR] = [0, 1, 2, 2, 3, 4, 5, 6, 7];
const FREQUENCY = 1.6e6;
/** Ten bits at 10,000 baud. */
const CHARACTER = 1e6;

function rig<Device extends Uart16550 | Duart>(Kind: new (options: object) => Device = Uart16550) {
  const clock = new Clock();
  const findings: string[] = [];
  const uart = new Kind({ clock, frequency: FREQUENCY, report: ({ code }: Finding) => findings.push(code) });
  const bus = new AddressSpace({ addressBits: 32, byteOrder: "big" });
  bus.map(0, uart);
  configureUart(bus, 0, FREQUENCY, 10_000);
  const sent: number[] = [];
  uart.onTransmit = (byte) => sent.push(byte);
  const get = (offset: number) => bus.read(offset, 1);
  const set = (offset: number, ...values: number[]) => {
    for (const value of values) bus.write(offset, 1, value);
  };
  return { clock, uart, bus, sent, findings, get, set };
}

const count = (length: number) => Array.from({ length }, (_, i) => i);

test("DLAB shows the divisor, which sets the baud rate", () => {
  const { get, set, uart } = rig();
  set(IER, 5);
  set(LCR, 0x83);
  expect([get(0), get(1), uart.baudRate]).toEqual([10, 0, 10_000]);
  set(LCR, 3);
  expect(get(IER)).toBe(5);
});

test("characters take their time to leave; THRE comes before TEMT", () => {
  const { get, set, clock, sent } = rig();
  set(DATA, 1, 2);
  const states = count(3).map(() => {
    const state = [get(LSR), ...sent];
    clock.advance(CHARACTER);
    return state;
  });
  expect(states).toEqual([[0], [0x20, 1], [0x60, 1, 2]]);
});

test("the receive FIFO interrupts at its trigger level, or after four quiet characters", () => {
  const { get, set, clock, uart } = rig();
  set(FCR, 0x41);
  set(IER, 1);
  uart.receive([1, 2, 3, 4]);
  clock.advance(3 * CHARACTER);
  expect([get(IIR), uart.interrupt.level]).toEqual([0xc1, false]);
  clock.advance(CHARACTER);
  expect([get(IIR), get(DATA), get(IIR)]).toEqual([0xc4, 1, 0xc1]);
  clock.advance(4 * CHARACTER);
  expect([get(IIR), get(DATA), get(IIR)]).toEqual([0xcc, 2, 0xc1]);
});

test.each([
  ["a FIFO keeps the first sixteen", 1, count(16)],
  ["a lone buffer keeps the last", 0, [16]],
])("on an overrun, %s", (_, fifo, kept) => {
  const { get, set, clock, uart, findings } = rig();
  set(FCR, fifo);
  uart.receive(count(17));
  clock.advance(SECOND);
  expect([get(LSR), get(LSR), findings[0]]).toEqual([0x63, 0x61, "uart-overrun"]);
  expect([kept.map(() => get(DATA)), get(LSR)]).toEqual([kept, 0x60]);
});

test("causes come in order of priority, each cleared in its own way", () => {
  const { get, set, clock, uart } = rig();
  uart.receive([7], "parity");
  uart.setModemInputs({ cts: true });
  clock.advance(CHARACTER);
  set(IER, 0x0f);
  expect([get(IIR), get(LSR)]).toEqual([0xc6, 0xe5]);
  expect([get(IIR), get(DATA)]).toEqual([0xc4, 7]);
  expect(get(IIR)).toBe(0xc2);
  expect([get(IIR), get(MSR)]).toEqual([0xc0, 0x11]);
  expect([get(IIR), uart.interrupt.level]).toEqual([0xc1, false]);
});

test("loopback turns data and modem lines round, in the word length that is set", () => {
  const { get, set, clock, sent } = rig();
  set(LCR, 2);
  set(MCR, 0x1a);
  set(DATA, 0xc1);
  clock.advance(CHARACTER);
  expect([get(DATA), get(MSR) & 0xf0, sent]).toEqual([0x41, 0x90, []]);
});

test("state saved in mid-character resumes", () => {
  const [first, second] = [rig(), rig()];
  first.set(DATA, 1, 2);
  first.uart.receive([3]);
  first.clock.advance(CHARACTER / 2);
  second.clock.restoreState(first.clock.saveState());
  second.uart.restoreState(first.uart.saveState());
  second.clock.advance(1.5 * CHARACTER);
  expect([second.sent, second.get(DATA)]).toEqual([[1, 2], 3]);
});

describe("the MPC8245's pair", () => {
  const [AFR, DSR, DCR, SECOND_UART] = [2, 0x10, 0x11, 0x100];

  test("AFR[CW] writes to both", () => {
    const { get, set } = rig(Duart);
    set(SCR, 1);
    expect(get(SECOND_UART + SCR)).toBe(0);
    set(LCR, 0x83);
    set(AFR, 1);
    set(SECOND_UART + SCR, 2);
    expect([get(SCR), get(SECOND_UART + SCR)]).toEqual([2, 2]);
  });

  test("the second has a pin only with DCR[SDM]", () => {
    const { set, get, bus, clock, sent } = rig(Duart);
    configureUart(bus, SECOND_UART, FREQUENCY, 10_000);
    for (const mode of [0, 1]) {
      set(DCR, mode);
      set(SECOND_UART + DATA, 0x40 + mode);
      clock.advance(CHARACTER);
    }
    expect([sent, get(SECOND_UART + DCR)]).toEqual([[0x41], 1]);
  });

  test("DSR shows readiness, active low", () => {
    const { get, set, clock, uart } = rig(Duart);
    expect(get(DSR)).toBe(1);
    uart.channels[0].receive([1]);
    clock.advance(CHARACTER);
    set(DATA, 1, 2);
    expect(get(DSR)).toBe(2);
  });
});

test("the driver waits for room, and its software FIFO drops RTS when nearly full", () => {
  const { bus, clock, uart, sent, get, findings } = rig();
  const driver = new UartDriver({ bus, base: 0, clock, softwareFifo: 32 });
  const exception = clock.alarm(() => driver.serviceInterrupt());
  uart.interrupt.watch((level) => level && exception.setAfter(1));
  uart.receive(count(30));
  for (const byte of count(40)) driver.put(byte);
  clock.advance(SECOND);
  expect([sent, get(MCR)]).toEqual([count(40), 1]);
  expect([count(31).map(() => driver.get()), get(MCR), findings]).toEqual([[...count(30), undefined], 3, []]);
});
