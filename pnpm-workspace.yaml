packages:
  - packages/*
  - apps/*
  - tools
lockfileIncludeTarballUrl: false
engineStrict: true
onlyBuiltDependencies:
  - esbuild
