import type { Family } from "../../wiring.ts";

export type Parts = Record<never, never>;

export type Host = Record<never, never>;

const assembly = () => import("./assemble.ts");

export const family: Family = {
  shipped(description) {
    const { armada } = description;
    return armada && assembly().then(({ shippedImage }) => shippedImage(description, armada));
  },

  async wire(wiring) {
    const { armada } = wiring.description;
    if (armada) (await assembly()).wireArmada(wiring, armada);
  },
};
