import { concatBytes, fromByteString, Random, readUint, sourceOf, toByteString, writeUint } from "@dryboot/bytes";
import { expect, test } from "vitest";
import { fuzz } from "#testing";
import { type NbdDisk, serveNbd } from "./nbd-server.ts";

const [READ, WRITE, DISCONNECT, FLUSH, TRIM, ZERO] = [0, 1, 2, 3, 4, 6];
const [EXPORT_NAME, LIST, GO] = [1, 3, 7];
const GREETING = 18;

/** Big-endian numbers, each after its size. */
function numbers(...pairs: [size: number, value: number][]): Uint8Array {
  return concatBytes(
    pairs.map(([size, value]) => {
      const bytes = new Uint8Array(size);
      writeUint(bytes, 0, size, "big", value);
      return bytes;
    }),
  );
}

const option = (code: number, data: Uint8Array = new Uint8Array()) =>
  concatBytes([fromByteString("IHAVEOPT"), numbers([4, code], [4, data.length]), data]);
const go = (name: string) => option(GO, concatBytes([numbers([4, name.length]), fromByteString(`${name}\0\0`)]));
const request = (command: number, offset: number, length: number) =>
  numbers([4, 0x25609513], [2, 0], [2, command], [8, 7], [8, offset], [4, length]);
const reply = (error: number) => numbers([4, 0x67446698], [4, error], [8, 7]);
const NO_ZEROES = numbers([4, 3]);

function diskOf(bytes: Uint8Array): NbdDisk {
  return {
    ...sourceOf(bytes),
    write(offset, data) {
      expect([offset % 512, data.length % 512]).toEqual([0, 0]);
      bytes.set(data, offset);
      return true;
    },
  };
}

/** What the server answers, after its greeting, to a client that says these things and leaves. */
async function answersTo(said: readonly Uint8Array[], ...disks: NbdDisk[]): Promise<Uint8Array> {
  const answers: Uint8Array[] = [];
  let closed = false;
  async function* input() {
    yield* said;
  }
  const close = () => {
    closed = true;
  };
  await serveNbd({ input: input(), write: async (bytes) => void answers.push(bytes), close }, disks);
  expect(closed).toBe(true);
  return concatBytes(answers).subarray(GREETING);
}

const transmit = async (disk: NbdDisk, ...said: Uint8Array[]) =>
  (await answersTo([NO_ZEROES, option(EXPORT_NAME), ...said], disk)).subarray(10);

test("reads, writes and zeroes need not be whole sectors", async () => {
  const bytes = new Uint8Array(2048).fill(0x55);
  const said = [request(WRITE, 510, 4), Uint8Array.of(1, 2, 3, 4), request(ZERO, 513, 2), request(READ, 509, 7)];
  expect(await transmit(diskOf(bytes), ...said, request(FLUSH, 0, 0))).toEqual(
    concatBytes([reply(0), reply(0), reply(0), Uint8Array.of(0x55, 1, 2, 3, 0, 0, 0x55), reply(0)]),
  );
});

test("a request that cannot be met gets an error, and the next is served", async () => {
  const disk = { ...diskOf(new Uint8Array(1024)), write: () => false };
  const data = new Uint8Array(512);
  const said = [request(READ, 1000, 25), request(WRITE, 1024, 512), data, request(WRITE, 0, 512), data];
  expect(await transmit(disk, ...said, request(TRIM, 0, 512), request(DISCONNECT, 0, 0), request(READ, 0, 1))).toEqual(
    concatBytes([reply(22), reply(28), reply(5), reply(22)]),
  );
});

test("a write that is cut short changes nothing", async () => {
  const bytes = new Uint8Array(1024);
  await transmit(diskOf(bytes), request(WRITE, 0, 1024), new Uint8Array(1000).fill(1));
  expect(bytes).toEqual(new Uint8Array(1024));
});

test("disks are listed and chosen by their numbers", async () => {
  const disks = [diskOf(new Uint8Array(512)), diskOf(new Uint8Array(4096))];
  const listing = toByteString(await answersTo([NO_ZEROES, option(LIST)], ...disks));
  expect([listing[24], listing[49]]).toEqual(["0", "1"]);
  expect(readUint(await answersTo([NO_ZEROES, go("1")], ...disks), 22, 8, "big")).toBe(4096);
  expect(readUint(await answersTo([NO_ZEROES, go("2")], ...disks), 12, 4, "big")).toBe(0x80000006);
});

test("fuzz: whatever a client says, the server answers or hangs up", () => {
  const traffic = [request(WRITE, 3, 40), new Random(1).bytes(40), request(ZERO, 0, 600), request(READ, 0, 1024)];
  const sessions = [option(EXPORT_NAME), go("0")].map((choice) =>
    concatBytes([NO_ZEROES, option(LIST), choice, ...traffic]),
  );
  return fuzz(sessions, (bytes) => answersTo([bytes], diskOf(new Uint8Array(4096))), { refusals: [] });
});
