# Replaces the running slot's device tree and initrd where they stand. What could go wrong?
load hostfs - ${loadaddr} v2/board.dtb && fatwrite mmc 0:1 ${loadaddr} A/board.dtb ${filesize}
load hostfs - ${loadaddr} v2/initrd.img && fatwrite mmc 0:1 ${loadaddr} A/initrd.img ${filesize}
