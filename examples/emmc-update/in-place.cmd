# Unsafe: the kernel that boots is the one being overwritten.
load hostfs - ${loadaddr} v2/image.itb || exit 1
setexpr blocks ${filesize} + 1ff && setexpr blocks ${blocks} / 200
part start mmc 0 kernel-${slot} start && mmc dev 0 && mmc write ${loadaddr} ${start} ${blocks}
