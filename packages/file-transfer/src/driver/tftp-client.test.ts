import { concatBytes, equalBytes, folderOf, Random, readAt, sourceOf } from "@dryboot/bytes";
import fc from "fast-check";
import { expect, test } from "vitest";
import { fuzz } from "#testing";
import { decodeTftp, encodeTftp, type TftpPacket } from "../format/tftp.ts";
import type { TftpChannel } from "../model/channel.ts";
import { folderServer } from "../model/folder-server.ts";
import { type TftpRequest, tftpGet, tftpPut } from "./tftp-client.ts";

/** Passes each packet, in either direction, through `harm`, which gives the packets that arrive in its place. */
function harmed(channel: TftpChannel, harm: (bytes: Uint8Array) => Uint8Array[]): TftpChannel {
  const arrived: Awaited<ReturnType<TftpChannel["receive"]>>[] = [];
  return {
    ...channel,
    send(bytes, port) {
      for (const copy of harm(bytes)) channel.send(copy, port);
    },
    async receive(timeout) {
      while (arrived.length === 0) {
        const datagram = await channel.receive(timeout);
        if (!datagram) break;
        arrived.push(...harm(datagram.bytes).map((bytes) => ({ ...datagram, bytes })));
      }
      return arrived.shift();
    },
  };
}

async function roundTrip(file: Uint8Array, request: TftpRequest, harm = (bytes: Uint8Array) => [bytes]) {
  const folder = folderOf({});
  const open = async () => harmed(await folderServer(folder)(), harm);
  const blocks: Uint8Array[] = [];
  const fault =
    (await tftpPut(await open(), request, sourceOf(file))) ??
    (await tftpGet(await open(), request, (block) => blocks.push(block) > 0));
  const stored = folder.open(request.fileName);
  return { fault, stored: stored && readAt(stored), loaded: concatBytes(blocks) };
}

test("any file survives lost packets, with any block and window size", async () => {
  const sizes = [fc.nat(3000), fc.integer({ min: 8, max: 600 }), fc.integer({ min: 1, max: 8 })] as const;
  await fc.assert(
    fc.asyncProperty(...sizes, fc.nat(), async (size, blockSize, windowSize, seed) => {
      const random = new Random(seed);
      const file = random.bytes(seed % 3 ? size : size - (size % blockSize));
      const request = { fileName: "f", blockSize, windowSize, retries: 50 };
      const result = await roundTrip(file, request, (bytes) => (random.chance(0.15) ? [] : [bytes]));
      expect(result).toEqual({ fault: undefined, stored: file, loaded: file });
    }),
    { numRuns: 60 },
  );
});

test("block numbers wrap", async () => {
  const file = new Random(2).bytes(8 * 66_000);
  const { loaded } = await roundTrip(file, { fileName: "f", blockSize: 8, windowSize: 3 });
  expect(equalBytes(loaded, file)).toBe(true);
});

test("fuzz: with any one packet damaged, a transfer ends in a file or a fault", async () => {
  const file = new Random(3).bytes(150);
  const request = { fileName: "f", blockSize: 64, windowSize: 2, onSize() {} };
  const packets: Uint8Array[] = [];
  await roundTrip(file, request, (bytes) => {
    packets.push(bytes);
    return [bytes];
  });
  expect(packets.length).toBeGreaterThan(12);
  let turn = 0;
  const withDamage = (damaged: Uint8Array) => {
    let left = turn++ % packets.length;
    return roundTrip(file, request, (bytes) => [left-- === 0 ? damaged : bytes]);
  };
  await fuzz(packets, withDamage, { runs: 400, refusals: [] });
});

/** A server that says these things, a second apart, whatever it hears. */
function scripted(...script: [port: number, packet: TftpPacket][]) {
  const heard: (TftpPacket | undefined)[] = [];
  const channel: TftpChannel = {
    waits: false,
    send: (bytes) => heard.push(decodeTftp(bytes)),
    receive: async () =>
      script.splice(0, 1).map(([port, packet]) => ({ port, bytes: encodeTftp(packet), waited: 1000 }))[0],
    close() {},
  };
  return { channel, heard };
}

const block = (number: number, size: number): TftpPacket => ({
  kind: "data",
  block: number,
  data: new Uint8Array(size),
});

test("a server with no options sends 512 bytes at a time; repeats and strangers are ignored", async () => {
  const { channel } = scripted([1, block(1, 512)], [1, block(1, 512)], [2, block(2, 9)], [1, block(2, 3)]);
  const sizes: number[] = [];
  expect(await tftpGet(channel, { fileName: "f" }, ({ length }) => sizes.push(length) > 0)).toBeUndefined();
  expect(sizes).toEqual([512, 3]);
});

test("chatter does not hold off the timeout", async () => {
  const { channel } = scripted(...Array.from({ length: 99 }, (): [number, TftpPacket] => [1, block(1, 512)]));
  expect(await tftpGet(channel, { fileName: "f", retries: 1 }, () => true)).toEqual({ reason: "silence" });
  expect(await channel.receive(1)).toBeDefined();
});

test("a larger block than was asked for is refused", async () => {
  const { channel, heard } = scripted([1, { kind: "options", options: { blksize: 9000 } }]);
  expect(await tftpGet(channel, { fileName: "f" }, () => true)).toEqual({
    reason: "option",
    name: "blksize",
    value: 9000,
  });
  expect(heard.at(-1)).toMatchObject({ kind: "error", code: 8 });
});
