import { type BootMedium, cardMedium, encodeBootImage, nandMedium, spiMedium } from "@dryboot/armada";
import { type BubtBoard, bubtCommand, runBootRom } from "@dryboot/armada/commands";
import { concatBytes, encodeUtf8, fromByteString, InputError, sourceOf } from "@dryboot/bytes";
import type { BoardDescription } from "../../description.ts";
import type { Medium, Wiring } from "../../wiring.ts";
import { devicesOf } from "../disks/slots.ts";
import { spiPartOf } from "../nor/chips.ts";

type Armada = NonNullable<BoardDescription["armada"]>;

const SECTOR = 512;
const EMMC_USER_AREA_OFFSET = 4096 * SECTOR;

const bootSlot = ({ bootDevice, mmcDevice = 0 }: Armada) => `${bootDevice}${bootDevice === "mmc" ? mmcDevice : 0}`;

const cardOf = (description: BoardDescription, { mmcDevice = 0 }: Armada) =>
  devicesOf("mmc", description.mmc).find(({ number }) => number === mmcDevice);

/** A stand-in for the factory's U-Boot, where `bubt` would have put it. */
export function shippedImage(description: BoardDescription, armada: Armada): Record<string, Medium> {
  const { chip, bootDevice } = armada;
  const slot = bootSlot(armada);
  const card = bootDevice === "mmc" ? cardOf(description, armada) : undefined;
  if (bootDevice === "mmc" ? !card : !description[bootDevice]?.length) {
    throw new InputError(`board ${description.name} boots from ${slot}, but describes no such medium`);
  }
  const image = encodeBootImage(chip, fromByteString("dryboot stands in for U-Boot"), bootDevice);
  const at = (offset: number) => sourceOf(concatBytes([new Uint8Array(offset), image]), "the factory's boot image");
  if (!card) return { [slot]: at(0) };
  if (card.type === "emmc" && (card.bootPartition === 1 || card.bootPartition === 2)) {
    return { [`${slot}.${card.bootPartition}`]: at(0) };
  }
  // With no size, the image would be all of the card.
  return card.size ? { [slot]: at(card.type === "sd" ? SECTOR : EMMC_USER_AREA_OFFSET) } : {};
}

async function bootMedium({ description, parts }: Wiring, armada: Armada): Promise<BootMedium | undefined> {
  if (armada.bootDevice === "spi") {
    const [chip, described] = [await parts.spiChip?.(0), description.spi?.[0]];
    return chip && described && spiMedium(chip, spiPartOf(described).size);
  }
  if (armada.bootDevice === "nand") {
    const [nand] = (await parts.nand?.()) ?? [];
    return nand && nandMedium(nand.device);
  }
  const card = await parts.mmcCard?.(armada.mmcDevice ?? 0);
  return card && cardMedium(card);
}

function environmentPlace({ environment }: BoardDescription): BubtBoard["environment"] {
  const store = environment?.store;
  if (store?.type !== "nand" && (store?.type !== "spi" || store.device)) return undefined;
  return { device: store.type, offset: Math.min(store.offset, store.redundantOffset ?? Infinity) };
}

export function wireArmada(wiring: Wiring, armada: Armada): void {
  const { description, parts } = wiring;
  const { chip, bootDevice, mmcDevice = 0, defaultFile = "flash-image.bin" } = armada;
  const { network, spiSockets, nand, disks } = parts;
  const bubt = bubtCommand({
    chip,
    bootDevice,
    mmcDevice,
    defaultFile: encodeUtf8(defaultFile),
    environment: environmentPlace(description),
    tftp: network && (async (shell, fileName) => (await network()).fetch(shell, fileName)),
    spi: spiSockets && (async () => (await spiSockets())[0]),
    nand: nand && (async () => (await nand())[0]?.device),
    mmc: description.mmc?.length ? disks : undefined,
    usb: description.usb?.length ? disks : undefined,
    sata: description.scsi?.length ? disks : undefined,
  });
  wiring.addCommands(async () => [bubt]);
  parts.bootRom = async (shell) => runBootRom(shell, chip, bootSlot(armada), await bootMedium(wiring, armada));
}
