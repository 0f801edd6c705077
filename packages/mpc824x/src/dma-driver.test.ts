import { type Descriptor, DmaDriver, type DmaEvent, type DmaHandlers, encodeDescriptor } from "@dryboot/dma-mpc8240";
import { EpicDriver } from "@dryboot/epic";
import { MICROSECOND, MILLISECOND } from "@dryboot/register-bus";
import { describe, expect, test } from "vitest";
import { bytesAt, EUMBBAR, serve, services, twoChips } from "../test/rig.ts";

const [TO, LIST] = [0x1_0000, 0x3_0000];
const cases = services.flatMap((how) => ["LOCAL", "REMOTE"].flatMap((where) => [0, 1].map((n) => [where, n, how])));

// The numbers are those of the usage notes of Motorola's MPC8240 DMA driver.
describe.each(cases)("the DMA driver, %s on channel %i, %s", (where, n, how) => {
  /** The host's core drives its own channel, or the agent's, whose INTA is wired to the host's IRQ1. */
  function rig() {
    const board = twoChips();
    const { host, agent, windows, clock } = board;
    const remote = where === "REMOTE";
    const owner = remote ? agent : host;
    const driver = new DmaDriver(host.bus, remote ? windows : { eumbbar: EUMBBAR }, n);
    const events: DmaEvent[] = [];
    const handlers: { -readonly [Event in DmaEvent]?: DmaHandlers[Event] } = {};
    const inta = host.epic.input("irq1");
    inta.set(true);
    agent.pciInterrupt.watch((asserted) => inta.set(!asserted));
    serve(how, clock, host, remote ? "irq1" : `dma${n}`, () => events.push(...driver.serviceInterrupt(handlers)));
    return {
      ...board,
      owner,
      driver,
      events,
      handlers,
      go: { start: true, mode: { EOTIE: 1, EIE: 1, IRQS: +remote } },
      run: () => clock.advance(MILLISECOND),
      copied: (count: number) => bytesAt(owner, TO, count) === bytesAt(owner, 0, count),
      describe: (address: number, descriptor: Descriptor) =>
        host.bus.writeBytes(address + (remote ? windows.lmbar : 0), encodeDescriptor(descriptor)),
    };
  }
  const transfer = { source: 0, destination: TO, count: 0x4000 };

  test("1 and 2: it reaches the channel from EUMBBAR or PCSRBAR, and no other channel", () => {
    const { driver, host, agent, owner, findings } = rig();
    driver.buildCurrent(transfer);
    const loaded = [...host.dma, ...agent.dma].filter(({ file }) => file.registers.BCR.value > 0);
    expect([loaded.length, loaded[0] === owner.dma[n], findings]).toEqual([1, true, []]);
  });

  test("3: its routine reports the end once, and the core is interrupted only through EPIC", () => {
    const { driver, go, run, events, host } = rig();
    let interrupts = 0;
    host.epic.interrupt.watch((level) => {
      interrupts += +level;
    });
    driver.buildCurrent(transfer, go);
    run();
    expect([events, interrupts]).toEqual([["end-of-chain"], how === "polled" ? 0 : 1]);
  });

  test("4: a direct transfer starts only if told to", () => {
    const { driver, go, run, copied } = rig();
    driver.buildCurrent(transfer);
    run();
    expect(copied(1)).toBe(false);
    driver.buildCurrent(transfer, go);
    expect([driver.buildCurrent(transfer), driver.start()]).toEqual(["busy", "busy"]);
    run();
    expect(copied(transfer.count)).toBe(true);
  });

  test("4: a chain is built in memory first", () => {
    const { driver, go, run, copied, describe, events } = rig();
    describe(LIST, { ...transfer, count: 0x1000, next: { address: LIST + 32 } });
    describe(LIST + 32, { source: 0x1000, destination: TO + 0x1000, count: 0x3000 });
    expect(driver.buildDescriptor({ address: LIST + 4 }, go)).toBe("invalid");
    driver.buildDescriptor({ address: LIST, interrupt: true }, go);
    run();
    expect([copied(0x4000), events]).toEqual([true, ["end-of-segment", "end-of-chain"]]);
  });

  test("5: halt clears CS, and start clears and then sets it", () => {
    const { driver, go, run, copied, clock, host, events } = rig();
    driver.buildCurrent(transfer, go);
    clock.advance(40.96 * MICROSECOND);
    const starts: boolean[] = [];
    host.bus.trace = ({ kind, detail = "" }) =>
      kind === "write" && detail.includes("DMR") && starts.push(detail.endsWith("CS"));
    driver.halt();
    run();
    expect([driver.current.count, events]).toEqual([0x2000, []]);
    driver.start();
    run();
    expect([starts, copied(0x4000), events]).toEqual([[false, false, true], true, ["end-of-chain"]]);
  });

  test("5: a chain is extended without disturbing its transfer", () => {
    const { driver, go, run, copied, describe, clock, events } = rig();
    const first = { ...transfer, count: 0x3000 };
    describe(LIST, first);
    driver.buildDescriptor({ address: LIST }, go);
    clock.advance(20 * MICROSECOND);
    const before = driver.current;
    describe(LIST + 32, { source: 0x3000, destination: TO + 0x3000, count: 0x1000 });
    describe(LIST, { ...first, next: { address: LIST + 32 } });
    expect([driver.continueChain(), driver.busy, driver.current]).toEqual(["success", true, before]);
    run();
    expect([copied(0x4000), events]).toEqual([true, ["end-of-chain"]]);
  });

  test("6: the user's handlers hear each event, and start the next request in a queue", () => {
    const { driver, go, run, handlers, copied } = rig();
    const queue = [
      { ...transfer, source: 0x4000_0000 },
      { ...transfer, destination: 0x9000_0000, type: "local-pci" },
      transfer,
    ];
    const heard: string[] = [];
    for (const event of ["local-memory-error", "pci-error", "end-of-chain"]) {
      handlers[event] = (own) => {
        heard.push(event);
        if (queue.length > 0) own.buildCurrent(queue.shift(), go);
      };
    }
    driver.buildCurrent(queue.shift(), go);
    run();
    expect([heard, copied(0x4000)]).toEqual([["local-memory-error", "pci-error", "end-of-chain"], true]);
  });

  test("7: any register can be got and set", () => {
    const { driver, owner } = rig();
    driver.registers.update("DMR", { SAHE: 1, SAHTS: 2, PRC: 1 });
    expect(owner.dma[n].file.registers.DMR.value).toBe(0x9400);
    expect(driver.registers.get("DMR")).toMatchObject({ SAHE: 1, SAHTS: 2, PRC: 1, CS: 0 });
  });
});

test("the host has the agent's DMA fetch descriptors and data from the host's RAM, and send data back", () => {
  const { host, agent, windows, clock, findings } = twoChips();
  host.bus.writeBytes(
    LIST,
    encodeDescriptor({ source: 0, destination: TO, count: 100, next: { address: LIST + 32, type: "local-pci" } }),
  );
  host.bus.writeBytes(LIST + 32, encodeDescriptor({ source: 0, destination: TO, count: 100 }));
  new DmaDriver(host.bus, windows, 1).buildDescriptor(
    { address: LIST, type: "pci-local" },
    { start: true, mode: { DL: 1 } },
  );
  clock.advance(MILLISECOND);
  expect([bytesAt(agent, TO, 100), bytesAt(host, TO, 100)]).toEqual([bytesAt(host, 0, 100), bytesAt(agent, 0, 100)]);
  expect(findings).toEqual([]);
});

test.each([0, 1])("periodic mode on channel %i follows its EPIC timer, at no cost over a day", (n) => {
  const { host, clock } = twoChips();
  host.bus.writeBytes(LIST, encodeDescriptor({ source: 0, destination: TO, count: 4 }));
  new EpicDriver(host.bus, EUMBBAR).startTimer(2 + n, 12_500);
  new DmaDriver(host.bus, { eumbbar: EUMBBAR }, n).buildDescriptor(
    { address: LIST },
    { start: true, mode: { PDE: 1 } },
  );
  clock.advance(86_400_000.5 * MILLISECOND);
  host.bus.write(0, 4, 7);
  clock.advance(0.4 * MILLISECOND);
  expect(host.bus.read(TO, 4)).not.toBe(7);
  clock.advance(0.2 * MILLISECOND);
  expect(host.bus.read(TO, 4)).toBe(7);
});
