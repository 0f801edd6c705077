import { expect, test } from "vitest";
import { boardFrom, expectTranscript, run } from "../../../test/console.ts";

// These are the answers of U-Boot 2026.07's sandbox.
const sandbox = (transcript: string) => expectTranscript(boardFrom("sandbox"), transcript);

test("no bus is current until one is chosen", () =>
  sandbox(`
    => i2c md 2c 0
    No I2C bus selected
    Error reading the chip: -19
    => i2c dev 1
    Setting bus to 1
    Failure changing bus number (-19)
    => i2c dev
    No I2C bus selected
    Current bus is -1
    => i2c dev 0; i2c speed 400000; i2c speed
    Setting bus to 0
    Setting bus speed to 400000 Hz
    Current bus speed=400000
    => i2c reset
    Error: Not supported by the driver`));

test("md wraps round the chip, keeps its length, and goes on at an empty line", () =>
  sandbox(`
    => i2c dev 0; i2c mw 2c ff 41 2
    Setting bus to 0
    => i2c md 2c fe 4
    00fe: 00 41 41 00    .AA.
    => i2c md 2c 18
    0018: 02 00 11 22    ..."
    =>
    001c: 33 45 00 00    3E..`));

test("a chip that is not there stays in the list, and crc32 succeeds regardless", () =>
  sandbox(`
    => i2c dev 0; i2c crc32 50 0.2 1; echo $?
    Setting bus to 0
    CRC32 for 00000000 ... 00000000 ==>        i2c_emul_find() No emulators for device 'generic_50'
    Error reading the chip: -2
    0
    => i2c olen 2c 5
    Error reading the chip: -22
    => i2c flags 2c 2; i2c bus
    Bus 0:\ti2c@0  (active 0)
       2c: eeprom@2c, offset len 1, flags 2
       7f: emul@7f, offset len 1, flags 0
       50: generic_50, offset len 2, flags 0`));

test("mm moves on after each answer, and nm stays", async () => {
  const script = "i2c dev 0; i2c mm 2c 0; i2c nm.w 2c 4; i2c md 2c 0 6";
  const { console } = await run(boardFrom("sandbox"), script, ["41", "", "42", "x", "1", "4344", "."]);
  expect(console).toContain("00000004: 0001 ? 4344\n00000004: 4344 ? .\n0000: 41 00 42 00 43 44    A.B.CD\n");
});
