import { fromByteString, hexOfBytes } from "@dryboot/bytes";
import { PowerCut, Storage } from "@dryboot/register-bus";
import { expect, test } from "vitest";
import { describeWith, sh } from "#testing";
import { Scp03Host } from "../driver/scp03-host.ts";
import { checkValue, derive } from "../format/scp03.ts";
import { SECURE_ELEMENT_SIZE, SecureElement } from "./secure-element.ts";

const KEY = fromByteString("@ABCDEFGHIJKLMNO");
const FACTORY = Uint8Array.of(...KEY, ...KEY, ...KEY);
const chipKey = (fill: number) => new Uint8Array(16).fill(fill);
const blank = () => new Storage({ name: "element", size: SECURE_ELEMENT_SIZE });

test("each provisioning changes the keys, and binds the element to its processor", () => {
  const storage = blank();
  const host = (chip: number) => new Scp03Host(new SecureElement(storage, FACTORY), FACTORY, chipKey(chip));
  expect([host(1).enable(), host(2).enable()]).toEqual([true, true]);
  const stored = [1, 2].map(() => host(1).provision() && JSON.stringify(storage.saveState()));
  expect(stored[0]).not.toEqual(stored[1]);
  expect(new SecureElement(storage, FACTORY).keyVersion).toBe(0x0d);
  expect([host(1).enable(), host(2).enable(), host(2).provision()]).toEqual([true, false, false]);
});

test("the element refuses a command that was changed or is replayed", () => {
  const element = new SecureElement(blank(), FACTORY);
  const sent: Uint8Array[] = [];
  const tap = (change: (command: Uint8Array) => Uint8Array) => ({
    exchange: (command: Uint8Array) => element.exchange(change(sent[sent.push(command) - 1])),
  });
  const flip = (command: Uint8Array) => (command[1] === 0xd8 ? command.with(20, command[20] ^ 1) : command);
  expect(new Scp03Host(tap(flip), FACTORY, chipKey(1)).provision()).toBe(false);
  expect(sent.map((command) => hexOfBytes(element.exchange(command).subarray(-2)))).toEqual(["9000", "6982", "6982"]);
  expect(element.keyVersion).toBe(0x0b);
});

test.each(["before", "during", "after"] as const)("a power cut %s the update leaves keys that work", (when) => {
  const storage = blank();
  const host = () => new Scp03Host(new SecureElement(storage, FACTORY), FACTORY, chipKey(1));
  storage.watcher = { operate: () => ({ when, seed: 1 }) };
  expect(() => host().provision()).toThrow(PowerCut);
  expect(host().enable()).toBe(true);
});

describeWith(["openssl"], "OpenSSL", () => {
  test("gives the same session key and check value", () => {
    const key = hexOfBytes(KEY);
    const input = `head -c 11 /dev/zero; printf '\\6\\0\\0\\200\\1%s' hostchalcardchal`;
    const mac = sh(`(${input}) | openssl mac -cipher AES-128-CBC -macopt hexkey:${key} CMAC`, "/");
    expect(hexOfBytes(derive(KEY, 6, 128, fromByteString("hostchalcardchal")))).toBe(mac.trim().toLowerCase());
    const block = sh(`printf '\\1%.0s' {1..16} | openssl enc -aes-128-ecb -nopad -K ${key}`, "/");
    expect(checkValue(KEY)).toEqual(fromByteString(block.slice(0, 3)));
  });
});
