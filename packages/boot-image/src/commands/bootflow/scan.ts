import { hex } from "@dryboot/bytes";
import type { Shell, Volume, Volumes } from "@dryboot/ucmd-core";
import { type Bootflow, METHODS, type Method } from "./methods.ts";

/** The kinds of disk, in the order that U-Boot tries them when `$boot_targets` gives none. */
const INTERFACES = ["mmc", "nvme", "scsi", "virtio", "usb"];

export interface BootDevice {
  readonly name: string;
  readonly volumes: readonly Volume[];
}

const deviceName = (volume: Volume) => `${volume.interface}${volume.device}.bootdev`;
export const flowName = ({ volume }: Bootflow): string => `${deviceName(volume)}.part_${hex(volume.partition)}`;

export const isDiskLabel = (label: string): boolean => INTERFACES.includes(label.replace(/\d*(:\w+)?$/, ""));

export const defaultLabels = (shell: Shell): string[] =>
  shell.env.get("boot_targets")?.split(" ").filter(isDiskLabel) ?? INTERFACES;

/** The disks that a label such as `usb`, `mmc1` or `mmc1:2` stands for, each with the partitions worth a look. */
export async function findDevices(shell: Shell, disks: Volumes | undefined, label: string): Promise<BootDevice[]> {
  const [, kind = "", number, partition] = /^([a-z]+)(\d+)?(?::(\w+))?$/.exec(label) ?? [];
  const volumes =
    (await disks?.scan(shell, kind))?.filter(({ device }) => number === undefined || device === Number(number)) ?? [];
  return [...new Set(volumes.map(deviceName))].map((name) => {
    const own = volumes.filter((volume) => deviceName(volume) === name);
    const wanted = (volume: Volume) => {
      if (partition !== undefined) return hex(volume.partition) === partition;
      return own.some(({ bootable }) => bootable) ? volume.bootable : volume.partition === 1;
    };
    return { name, volumes: own.filter(wanted) };
  });
}

/** The methods, in the order of `$bootmeths` if that is set. */
function findMethods(shell: Shell): Method[] {
  const names = shell.env.get("bootmeths")?.split(" ") ?? METHODS.map(({ name }) => name);
  return names.flatMap((name) => METHODS.filter((method) => method.name === name));
}

/** What each method finds on a disk. It is lazy, as a flow may boot before the next is looked for. */
export async function* findFlows(shell: Shell, device: BootDevice): AsyncGenerator<Bootflow> {
  for (const volume of device.volumes) {
    for (const method of findMethods(shell)) {
      const [prefix, file] = method.candidates(shell).find((parts) => volume.exists(parts.join(""))) ?? [];
      if (prefix === undefined || (method.needs && !(await shell.commands.find(method.needs)))) continue;
      yield { method, volume, prefix, path: prefix + file };
    }
  }
}
