import { encodeUtf8, hex, InputError } from "@dryboot/bytes";
import { Nand, type Partition } from "@dryboot/nand-mtd";
import { type FlashOptions, flashConsole } from "@dryboot/nand-mtd/commands";
import { MICROSECOND } from "@dryboot/register-bus";
import type { EnvironmentStore } from "@dryboot/ucmd-core";
import type { BoardDescription } from "../../description.ts";
import type { Wiring } from "../../wiring.ts";
import { eccOf, geometryOf } from "./geometry.ts";
import type { NandDescription } from "./schema.ts";

type Store = Extract<NonNullable<BoardDescription["environment"]>["store"], { type: "nand" | "ubi" }>;

const SANDBOX_NODE = {
  device: "nand-controller",
  parent: "root_driver",
  driver: "sand-nand",
  path: "/nand-controller",
};

function makeNand({ host, clock, report, storage, info }: Wiring, described: NandDescription, index: number): Nand {
  const name = `nand${index}`;
  const image = host.media?.[name];
  if (image && !("readInto" in image)) throw new InputError(`${name} takes an image, not a folder`);
  const timing = Object.fromEntries(
    Object.entries(described.microseconds ?? {}).map(([step, time]) => [step, Math.round(time * MICROSECOND)]),
  );
  const { eccOptions, subpages, cleanMarkers, badBlockTable } = described;
  const nand = new Nand({
    name,
    spec: { ...described, ...geometryOf(described), timing },
    ecc: eccOf(described),
    eccOptions,
    subpages,
    cleanMarkers,
    badBlockTable,
    node: info.architecture === "sandbox" ? SANDBOX_NODE : undefined,
    image,
    imageKind: described.image,
    clock,
    report,
    storage: (options) => storage(name, options),
  });
  for (const chip of nand.chips) chip.wp.set(!described.writeProtect);
  return nand;
}

function checkStore({ description, info }: Wiring, store: Store, nand: Nand | undefined): void {
  const refuse = (reason: string) => new InputError(`board ${description.name}: environment.store ${reason}`);
  const { size, redundant } = info.environment;
  const [key, second] =
    store.type === "nand" ? ["redundantOffset", store.redundantOffset] : ["redundantVolume", store.redundantVolume];
  if (redundant !== (second !== undefined)) throw refuse(`needs ${key} if, and only if, environment.redundant is true`);
  if (store.type === "ubi" || !nand) return;
  const { offset, redundantOffset, range = size } = store;
  if (range < size) throw refuse(`has a range of 0x${hex(range)}, less than the environment's 0x${hex(size)} bytes`);
  if (Math.max(offset, redundantOffset ?? 0) + range > nand.device.size) throw refuse("lies past the end of nand0");
  if (redundantOffset !== undefined && Math.abs(offset - redundantOffset) < range)
    throw refuse("has copies that overlap");
}

const encoded = (partitions: readonly Partition[] = []) =>
  partitions.map((one) => ({ ...one, name: encodeUtf8(one.name) }));

/** The board's NAND, and all that U-Boot does with flash through MTD. `others` may still grow while wiring goes on. */
export function wireFlash(wiring: Wiring, others: FlashOptions["others"]) {
  const { nand: described = [], ubi } = wiring.description;
  const nands = described.map((one, i) => makeNand(wiring, one, i));
  const flash = flashConsole({
    nands: nands.map(({ device }, i) => ({ device, partitions: encoded(described[i]?.partitions) })),
    others,
    quietUbi: ubi?.quiet,
  });
  return {
    ...flash,
    nands,
    environment(store: Store): EnvironmentStore | undefined {
      checkStore(wiring, store, nands[0]);
      return flash.environment(store);
    },
  };
}
