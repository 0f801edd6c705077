# Safe: the second boot partition is written, and only then enabled.
tftpboot ${loadaddr} v2/flash-image.bin || exit 1
setexpr blocks ${filesize} + 1ff
setexpr blocks ${blocks} / 200
mmc dev 0 2 || exit 1
mmc write ${loadaddr} 0 ${blocks} || exit 1
mmc partconf 0 0 2 0
