# Attaching an erased partition formats it. A static volume remembers how long its contents are.
nand erase.part ubi
ubi part ubi || exit 1
ubi create kernel 200000 static
ubi create dtb 10000 static
ubi create rootfs
load hostfs - ${loadaddr} v1/Image || exit 1
ubi write ${loadaddr} kernel ${filesize} || exit 1
load hostfs - ${loadaddr} v1/board.dtb && ubi write ${loadaddr} dtb ${filesize}
