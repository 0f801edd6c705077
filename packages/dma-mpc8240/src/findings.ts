import { defineFinding } from "@dryboot/register-bus";

export const dmaError = defineFinding("dma-error", {
  summary: "A DMA channel stops with LME or PE, because nothing answers an address.",
  fix: "Check the address, its byte order, and the transfer type in CDAR[CTT].",
});

export const misalignedDescriptor = defineFinding("dma-misaligned-descriptor", {
  summary: "A descriptor is not on a 32-byte boundary, so the low bits of its address are taken as flags.",
  fix: "Align descriptors to 32 bytes.",
});

export const swappedDescriptor = defineFinding("dma-swapped-descriptor", {
  summary: "A descriptor looks big-endian.",
  fix: "Store each word of a descriptor little-endian.",
});

export const misalignedHold = defineFinding("dma-misaligned-hold", {
  summary: "A held address, or the byte count, is not a multiple of the hold size.",
  fix: "Align both to DMR[SAHTS] or DMR[DAHTS].",
});

export const writeWhileBusy = defineFinding("dma-write-while-busy", {
  summary: "An address or count register is written while the channel is busy.",
  fix: "Wait until DSR[CB] is clear, or halt the channel first.",
});
