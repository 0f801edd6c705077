import * as armada from "./armada/schema.ts";
import * as boardIo from "./board-io/schema.ts";
import * as diagnostics from "./diagnostics/schema.ts";
import * as disks from "./disks/schema.ts";
import * as firmware from "./firmware/schema.ts";
import * as images from "./images/schema.ts";
import * as mpc824x from "./mpc824x/schema.ts";
import * as nand from "./nand/schema.ts";
import * as network from "./network/schema.ts";
import * as nor from "./nor/schema.ts";
import * as platform from "./platform/schema.ts";
import * as ppc440 from "./ppc440/schema.ts";

export const familyShapes = {
  ...disks.shape,
  ...images.shape,
  ...nand.shape,
  ...nor.shape,
  ...mpc824x.shape,
  ...firmware.shape,
  ...diagnostics.shape,
  ...network.shape,
  ...armada.shape,
  ...ppc440.shape,
  ...boardIo.shape,
  ...platform.shape,
};

export const familyStores = [
  ...disks.stores,
  ...images.stores,
  ...nand.stores,
  ...nor.stores,
  ...mpc824x.stores,
  ...firmware.stores,
  ...diagnostics.stores,
  ...network.stores,
  ...armada.stores,
  ...ppc440.stores,
  ...boardIo.stores,
  ...platform.stores,
] as const;
