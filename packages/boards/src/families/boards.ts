import * as armada from "./armada/boards.ts";
import * as boardIo from "./board-io/boards.ts";
import * as diagnostics from "./diagnostics/boards.ts";
import * as disks from "./disks/boards.ts";
import * as firmware from "./firmware/boards.ts";
import * as images from "./images/boards.ts";
import * as mpc824x from "./mpc824x/boards.ts";
import * as nand from "./nand/boards.ts";
import * as network from "./network/boards.ts";
import * as nor from "./nor/boards.ts";
import * as platform from "./platform/boards.ts";
import * as ppc440 from "./ppc440/boards.ts";

export const familyBoards = [
  disks,
  images,
  nand,
  nor,
  mpc824x,
  firmware,
  diagnostics,
  network,
  armada,
  ppc440,
  boardIo,
  platform,
];
