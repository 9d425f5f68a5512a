packages:
  - packages/*
# esbuild finds its binary without its install script.
ignoredBuiltDependencies:
  - esbuild
