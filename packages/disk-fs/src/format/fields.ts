export {
  decodeFields as decode,
  encodeFields as encode,
  type FieldLayout as Layout,
  formatUuid,
  getLe,
  guidBytes,
  isUuid,
  readGuid,
  setLe,
} from "@dryboot/bytes";
