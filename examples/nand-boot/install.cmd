# The partition is named, so U-Boot steps over its bad blocks and cannot write past its end.
load hostfs - ${loadaddr} v1/image.itb || exit 1
nand erase.part kernel && nand write ${loadaddr} kernel ${filesize}
