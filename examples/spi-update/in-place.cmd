# Unsafe: from the first erase to the last page, there is no kernel.
load hostfs - ${loadaddr} v2/image.itb || exit 1
sf probe || exit 1
sf erase 100000 +${filesize} || exit 1
sf write ${loadaddr} 100000 ${filesize}
