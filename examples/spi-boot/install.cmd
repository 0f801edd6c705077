sf probe || exit 1
load hostfs - ${loadaddr} v1/board.dtb || exit 1
sf update ${loadaddr} dtb ${filesize} || exit 1
load hostfs - ${loadaddr} v1/Image || exit 1
sf update ${loadaddr} kernel ${filesize} || exit 1
saveenv
