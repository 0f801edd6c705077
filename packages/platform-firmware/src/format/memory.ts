/** Reads physical memory. It throws where there is none. */
export type ReadMemory = (address: number, length: number) => Uint8Array;
