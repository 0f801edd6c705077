import * as armada from "./armada/index.ts";
import * as boardIo from "./board-io/index.ts";
import * as diagnostics from "./diagnostics/index.ts";
import * as disks from "./disks/index.ts";
import * as firmware from "./firmware/index.ts";
import * as images from "./images/index.ts";
import * as mpc824x from "./mpc824x/index.ts";
import * as nand from "./nand/index.ts";
import * as network from "./network/index.ts";
import * as nor from "./nor/index.ts";
import * as platform from "./platform/index.ts";
import * as ppc440 from "./ppc440/index.ts";

/** In the order of wiring, which is also the order in which their commands are loaded. */
export const families = [
  disks.family,
  images.family,
  nand.family,
  nor.family,
  mpc824x.family,
  firmware.family,
  diagnostics.family,
  network.family,
  armada.family,
  ppc440.family,
  boardIo.family,
  platform.family,
];

export type FamilyParts = disks.Parts &
  images.Parts &
  nand.Parts &
  nor.Parts &
  mpc824x.Parts &
  firmware.Parts &
  diagnostics.Parts &
  network.Parts &
  armada.Parts &
  ppc440.Parts &
  boardIo.Parts &
  platform.Parts;

export type FamilyHost = disks.Host &
  images.Host &
  nand.Host &
  nor.Host &
  mpc824x.Host &
  firmware.Host &
  diagnostics.Host &
  network.Host &
  armada.Host &
  ppc440.Host &
  boardIo.Host &
  platform.Host;
