mmc dev 0
gpt write mmc 0 'name=kernel-a,start=4MiB,size=512KiB;name=kernel-b,size=512KiB'
load hostfs - ${loadaddr} v1/image.itb && mmc write ${loadaddr} 2000 200 && saveenv
