packages:
  - packages/*
  - agents/*
# esbuild finds its binary without its install script.
ignoredBuiltDependencies:
  - esbuild
