# Unsafe: from the first erase to the last page, the boot ROM finds no whole image.
bubt v2/flash-image.bin
