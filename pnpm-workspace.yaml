packages:
  - packages/*
  - apps/*
  - tools
  - examples
lockfileIncludeTarballUrl: false
engineStrict: true
onlyBuiltDependencies:
  - esbuild
