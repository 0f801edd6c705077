import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { hex, Random } from "@dryboot/bytes";
import { MICROSECOND } from "@dryboot/register-bus";
import { expect, test } from "vitest";
import { describeWith, scratchFolder, sh } from "#testing";
import { EUMBBAR, FREQUENCY, rig, session } from "../../test/rig.ts";
import { encodeVcd, I2cRecorder, PolledAdapter } from "../index.ts";

test("a second bus gets signals of its own", () => {
  const vcd = encodeVcd(
    [],
    [
      { time: 0, scl: true, sda: true },
      { time: 500, scl: true, sda: false },
    ],
  );
  expect(vcd).toContain("$var wire 1 d1 sda1 $end");
  expect(vcd).toContain("#50\n0d1\n");
});

test("a full recorder forgets its oldest samples", () => {
  const { bus, pins, recorder: whole } = rig();
  const short = new I2cRecorder({ limit: 100 }).attach(bus);
  pins().read(0x57, [0], 32);
  expect(short.samples.length).toBeLessThanOrEqual(100);
  expect(short.samples).toEqual(whole.samples.slice(short.dropped));
});

describeWith(["sigrok-cli"], "sigrok", () => {
  const folder = scratchFolder();

  test.each([
    [100e3, 0],
    [400e3, 30 * MICROSECOND],
  ])("decodes the bytes that were sent at %i Hz, with a stretch of %i ns", (hertz, stretch) => {
    const { bus, eeprom, unit, clock, recorder } = rig({ writeTime: 0 });
    const { adapter, read, write } = session(
      new PolledAdapter({ bus: unit().core, eumbbar: EUMBBAR, clock, frequency: FREQUENCY }),
    );
    const page = [...new Random(hertz).bytes(8)];
    adapter.setSpeed(hertz);
    bus.inject(eeprom, { stretch });
    write(0x57, 0x40, ...page);
    read(0x57, [0x40], 8);
    write(0x30);
    writeFileSync(join(folder, "bus.vcd"), encodeVcd(recorder.samples));

    const rows = "start:repeat-start:stop:nack:address-read:address-write:data-read:data-write";
    const decoded = sh(`sigrok-cli -i bus.vcd -P i2c:scl=scl:sda=sda -A i2c=${rows}`, folder);
    const data = (kind: string) => page.map((byte) => `Data ${kind}: ${hex(byte, 2).toUpperCase()}`);
    expect(decoded.match(/(?<=: )(?!Read$|Write$).+/gm)).toEqual([
      ...["Start", "Address write: 57", "Data write: 40", ...data("write"), "Stop"],
      ...[
        "Start",
        "Address write: 57",
        "Data write: 40",
        "Start repeat",
        "Address read: 57",
        ...data("read"),
        "NACK",
        "Stop",
      ],
      ...["Start", "Address write: 30", "NACK", "Stop"],
    ]);
  });
});
